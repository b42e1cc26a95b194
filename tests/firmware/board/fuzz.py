"""Seeded fuzzing of the line parser and the record reader, under MicroPython's own str, json and int."""

import json
import random
import struct
import sys
from binascii import crc32

from pico_flash import Board, Flash, formatted

task = json.loads(sys.stdin.readline())
random.seed(task["seed"])
BODIES = [
    b'>0badcafe 0 status {"now":1800000000,"spectrum":true}',
    b'>0badcafe 0 samples {"first":5}',
    b'>0badcafe 0 configure {"settings":"{\\"format\\":1}"}',
    b'>0badcafe 0 restore {"book":{"totals":{},"log":[]}}',
    b'>0badcafe 0 acknowledge {"alarms":[],"note":"x"}',
    b">0badcafe 982 more ",
    b">0badcafe 0 part [[[[[[[[",
]


def mutate(data):
    for _ in range(random.randint(0, 3)):
        at = random.randrange(len(data) + 1)
        noise = random.choice(
            [b"", b"\xff", b" ", b"9" * 40, b'"', b"-", b"[" * 300, bytes([random.randrange(14, 256)])]
        )
        data = data[:at] + noise + data[at + random.randint(0, 2) :]
    return data


flash = Flash(formatted())
board = Board(flash)
board.ask(1, "configure", {"settings": task["settings"]})
board.move(5000)
result = {"errors": 0, "answers": 0, "damaged": 0}
for number in range(task["lines"]):
    body = mutate(random.choice(BODIES).replace(b"0badcafe", ("%08x" % (number + 2)).encode()))
    line = body + (" *%08x" % crc32(body)).encode()
    board._input, board._at, board._output = (mutate(line) if number % 4 == 0 else line) + b"\n", 0, b""
    board.wait(20)
    assert board._output.count(b"\n") == 1 and min(board._output[:-1]) >= 32, (line, board._output)
    result["errors" if b" error " in board._output else "answers"] += 1
    board.move(5000)
board.device.save()
state = board.state()
assert state[3] == task["settings"]
result["distance"] = state[0]

for number in range(task["records"]):
    board = Board(Flash(flash.blocks[:]))
    name = "/pico/splinelife-data/" + random.choice(["totals.a", "totals.b", "book.a"])
    with open(name, "rb") as file:
        payload = mutate(file.read()[14:-4])
    body = struct.pack("<4sHII", b"SPLF", 1, 9999, len(payload)) + payload
    record = body + struct.pack("<I", crc32(body))
    with open(name, "wb") as file:
        file.write(mutate(record) if number % 3 == 0 else record)
    result["damaged"] += "record_damaged" in Board(board.flash).device.status()["alarms"]
print(json.dumps(result))
