"""A full flash, and a failing one."""

import json
import os
import sys

from pico_flash import Board, Flash, formatted

task = json.loads(sys.stdin.readline())
flash = Flash(formatted())
board = Board(flash)


def fill(name, size):
    with open("/pico/" + name, "wb") as file:
        file.write(bytes(size))


def minute():
    for octave in range(6):
        board.move(20_000 << octave)
        board.wait(10_000)
    status = board.device.status()
    return [status["distance_km"], status["alarms"]]


def fault():
    results = [minute()]
    if task["fault"] == "full":
        try:
            for number in range(1000):
                fill("f%d" % number, 4000)
        except OSError:
            pass
    flash.failing = task["fault"] == "failing"
    results += [
        minute(),
        board.ask(2, "lubricated", {}),
        board.ask(3, "book", {})[1]["totals"]["distance"],
        minute(),
    ]
    flash.failing = False
    for name in [name for name in os.listdir("/pico") if name[0] == "f"][:20]:
        os.remove("/pico/" + name)
    results.append(minute())
    board.device.save()
    return results + [Board(flash).state()]


assert board.ask(1, "configure", {"settings": task["settings"]})[0] == "ok"
print(json.dumps(fault()))
