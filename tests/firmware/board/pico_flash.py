"""A Pico's flash under real littlefs, that counts wear and notes its writes, and a board that runs on it."""

import json
from binascii import crc32

import vfs

from splinemon import heap
from splinemon.device import Device

heap._COLLECT_BYTES = -1  # the flash is on this heap, so packing it at every boot would take most of the time

BLOCKS, BLOCK, PAGE = 352, 4096, 256
ERASED = b"\xff" * BLOCK


class Flash:
    """`blocks` holds bytes, so a copy of the list is a snapshot. A `journal` gets each write and erase."""

    def __init__(self, blocks, journal=None):
        self.blocks, self.erases = blocks, [0] * BLOCKS
        self.journal = journal
        self.failing = False

    def change(self, number, at, data):
        if self.failing:
            return -5
        if self.journal is not None:
            self.journal.append((number, at, data))
        old = self.blocks[number]
        self.blocks[number] = old[:at] + data + old[at + len(data) :]
        return 0

    def readblocks(self, number, buffer, at):
        buffer[:] = self.blocks[number][at : at + len(buffer)]

    def writeblocks(self, number, data, at):
        assert at % PAGE == 0 and len(data) % PAGE == 0
        assert self.failing or self.blocks[number].startswith(ERASED[: len(data)], at), "not erased"
        return self.change(number, at, bytes(data))

    def ioctl(self, operation, number):
        if operation == 6:
            self.erases[number] += 1
            return self.change(number, 0, ERASED)
        return BLOCKS if operation == 4 else BLOCK if operation == 5 else 0


def formatted():
    flash = Flash([ERASED] * BLOCKS)
    vfs.VfsLfs2.mkfs(flash, progsize=PAGE)
    return flash.blocks


class Board:
    """Boots on a flash. It is its own clock, and its own serial port."""

    def __init__(self, flash):
        try:
            vfs.umount("/pico")
        except OSError:
            pass
        vfs.mount(vfs.VfsLfs2(flash, progsize=PAGE), "/pico")  # a Pico would format it, if this failed
        self.flash = flash
        self.now_ms = self.position = self._at = 0
        self._input = self._output = b""
        self.device = Device(standalone=True, folder="/pico/splinelife-data", port=self, hardware=self)
        self.device.monitor.update(0, 0, 0)

    def ticks_ms(self):
        return self.now_ms & 0x3FFFFFFF

    def ticks_us(self):
        return self.now_ms * 1000 & 0x3FFFFFFF

    def free_heap(self):
        return 0

    def read(self):
        self._at += 1
        return self._input[self._at - 1] if self._at <= len(self._input) else -1

    def write(self, data, start):
        self._output += data[start:]
        return len(data) - start

    def wait(self, ms):
        self.now_ms += ms
        self.device.poll()

    def move(self, load):
        """A stroke of 100 mm."""
        self.device.monitor.update(self.position, load, load)
        self.position = 20_000 - self.position
        self.device.monitor.update(self.position, load, load)

    def _line(self, ident, offset, word, text):
        body = (">%08x %d %s " % (ident, offset, word)).encode() + text
        self._input, self._at, self._output = body + (" *%08x\n" % crc32(body)).encode(), 0, b""
        self.wait(20)
        return self._output[:-11].split(b" ", 3)[2:]

    def ask(self, ident, verb, args):
        """Returns "ok" or "error", and the reply."""
        text, at = json.dumps(args).encode(), 0
        while len(text) - at > 190:
            self._line(ident, at, "part", text[at : at + 190])
            at += 190
        word, reply = self._line(ident, at, verb, text[at:])
        while word == b"part":
            word, page = self._line(ident, len(reply), "more", b"")
            reply += page
        return word.decode(), json.loads(reply)

    def state(self):
        """All that a mix of two states could show in."""
        reply = self.ask(0xFFFFFFFF - self.now_ms, "book", {})[1]
        totals, stored = reply["totals"], reply["stored"]
        log = [[entry["event"], entry["note"]] for entry in stored["log"]]
        return [
            totals["distance"],
            totals["equivalent"],
            reply["upkeep"]["lube_distance"],
            reply["settings"],
            log,
            len(stored["parts"]),
            reply["alarms"],
        ]
