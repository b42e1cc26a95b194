"""Flash wear. The firmware runs for a while and its writes are noted; littlefs alone then repeats them for long."""

import json
import os
import random
import sys

import vfs
from pico_flash import BLOCK, BLOCKS, PAGE, Board, Flash, formatted

from splinemon.keeping import store

task = json.loads(sys.stdin.readline())
random.seed(1)
BOOT = None
BOOT_MS = 1500
FIRMWARE_FILES = 80  # of one block each
TOP_LOAD = 7 << 21


def work(board, step_ms):
    """Travel in every band of the spectrum, of which there are two an octave."""
    for band in range(task["bands"]):
        load = (TOP_LOAD if band % 2 else TOP_LOAD * 5 // 7) >> band // 2
        for _ in range(2):
            board.position = random.randrange(100, 20_000) if board.position == 0 else 0
            board.device.monitor.update(board.position, load + random.randrange(load // 20), load // 9)
    board.wait(step_ms)


def noted_writes():
    """Each is BOOT, a name and a size, or two names for a rename."""
    flash = Flash(formatted())
    board = Board(flash)
    assert board.ask(1, "configure", {"settings": task["settings"]})[0] == "ok"
    for _ in range(2):
        work(board, 100)
        board.device.save()
    writes, write, rename = [], store._write, store._rename

    def base(path):
        return path.split("/")[-1]

    store._write = lambda path, data: (writes.append((base(path), sum(map(len, data)))), write(path, data))
    store._rename = lambda old, new: (writes.append((base(old), base(new))), rename(old, new))
    for _ in range(task["boots"]):
        writes.append(BOOT)
        board = Board(flash)
        while board.now_ms < task["on_s"] * 1000 - BOOT_MS:
            work(board, 500 if board.now_ms < 40_000 else 1000 if board.now_ms < 500_000 else 5000)
    sizes = {
        name: os.stat("/pico/splinelife-data/" + name)[6] for name in os.listdir("/pico/splinelife-data")
    }
    return writes, sizes, len(board.device.monitor.totals().spectrum)


def repeated(writes, sizes):
    flash = Flash(formatted())
    folders = ["data-%d/" % number for number in range(task["axes"])]
    files = vfs.VfsLfs2(flash, progsize=PAGE)

    def write(path, size):
        with files.open(path, "wb") as file:
            for at in range(0, size, BLOCK):  # littlefs seeds its choice of blocks by what it has stored
                file.write((random.getrandbits(32).to_bytes(4, "little") + bytes(min(BLOCK, size - at)))[:-4])

    for number in range(FIRMWARE_FILES):
        if not number % 8:
            files.mkdir("lib-%d" % (number // 8))
        write("lib-%d/%d" % (number // 8, number), 1800)
        if task["spaced"]:  # as `deploy` does
            write("spacer", 513)
            files.remove("spacer")
    for folder in folders:
        files.mkdir(folder[:-1])
        for name, size in sizes.items():
            write(folder + name, size)
    free = files.statvfs("/")[3]
    flash.erases = [0] * BLOCKS
    for _ in range(task["repeats"]):
        for entry in writes:
            if entry is BOOT:
                files = vfs.VfsLfs2(flash, progsize=PAGE)
                continue
            for folder in folders:
                if isinstance(entry[1], str):
                    files.rename(folder + entry[0], folder + entry[1])
                else:
                    write(folder + entry[0], entry[1])
    return flash.erases, free


def main():
    writes, sizes, bands = noted_writes()
    erases, free = repeated(writes, sizes)
    saves = [entry for entry in writes if entry and not isinstance(entry[1], str)]
    small = [size for name, size in saves if name.startswith("added")]
    result = {
        "bands": bands,
        "whole_bytes": sizes["totals.a"],
        "increment_bytes": sum(small) // max(len(small), 1),
        "saves": len(saves) * task["repeats"] * task["axes"],
        "whole_share": 1 - len(small) / len(saves),
        "erases": sum(erases),
        "worst": max(erases),
        "free_blocks": free,
    }
    print(json.dumps(result))


main()
