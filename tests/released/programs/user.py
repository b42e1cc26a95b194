"""What a user's scripts do with stored files and with a board. It runs on the release and on today's code alike.

python user.py PORT MODBUS_PORT    prints what `session` returns
"""

import contextlib
import io
import json
import re
import struct
import sys

import splinelife
from splinelife.cli import main

CLOCK_ERROR_S = -100_000_000  # puts the bench's calendar in the past, so that a real clock is never behind it
FILE_COMMANDS = (
    "catalog AS20 --catalog catalog.toml",
    "size duty.toml",
    "size own-duty.toml --catalog catalog.toml",
    "replay raw.csv --axis axis.toml",
    "replay raw.csv --axis axis.toml --firmware",
    "replay raw.csv --axis standalone-axis.toml",
    "weibull campaign.csv",
    "log running.csv --close suspended --offline",
)
REPORTED_FILES = ("backup.json", "running.csv", "campaign.csv", "raw.csv --axis axis.toml")
SIMULATE_AT_REST = ("--log", "at-rest.csv", "--speed", "10", "--modbus", "127.0.0.1:0", "--json")
# What follows from the wall clock, or from how many samples happened to be taken.
_TIMED = re.compile(r"_h$|_days$|_utc$|^closed$|^backup$|^lube_age_exact$|rate_hz$|^mm_between_readings$")
_TIMED_REGISTERS = (10, 32, 36, 40)


def without(value, keys):
    if isinstance(value, dict):
        return {key: without(each, keys) for key, each in value.items() if not keys.search(key)}
    if isinstance(value, list):
        return [without(each, keys) for each in value]
    return value


def command(line, *more):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        code = main([*line.split(), *more, "--json"])
    assert code in (0, 6), f"'{line}' ended with exit code {code}"
    return json.loads(printed.getvalue()) | {"exit_code": code}


def file_figures(line):
    found = command(line)
    found.pop("closed", None)  # the time at which `log --close` ran
    return found


def report_figures(source):
    found = command(f"report {source} -o report.html")
    numbers = re.findall(r"\d[\d,.]*\d|\d", found["verdict"])
    return {"kind": found["kind"], "level": found["level"], "numbers_in_the_verdict": numbers}


def backup_figures(backup):
    return {"status": backup.status(), "history": backup.history(), "content": backup.content}


def flash_figures(state):
    """Start a simulated board on this flash, 400 days after the history on it began."""
    from support.bench import DAY_S, Bench

    bench = Bench(state)
    bench.pc_error_s = CLOCK_ERROR_S + 400 * DAY_S
    status, backup = bench.board.status(), bench.board.backup()
    replies = []
    bench.hardware.rs485.put(
        bytes.fromhex("11040000002a7345"), replies.append
    )  # registers 0 to 41 of unit 17
    bench.wait(0.03, step_s=0.003)
    registers = struct.unpack(">42H", b"".join(replies)[3:-2])
    return {"status": status, "backup": backup_figures(backup), "registers": list(registers)}


def _python_calls(port):
    seen = {}
    backup = splinelife.Backup.load("backup.json")
    with splinelife.connect(port) as board:
        seen["new"] = board.status()
        board.configure(splinelife.load_axis("axis.toml"), "first")
        board.restore(backup, note="from the old board")
        board.lubricated("Fett für Nut 2")
        seen["restored"] = board.status()
        board.acknowledge(note="seen")
        board.correct(120.5, add=True, mean_load_n=1500, since_lube_km=95, note="before the retrofit")
        board.save()
        seen["corrected"] = board.status()
        board.backup().save("second.json")
        board.replaced("worn")
        board.correct(3, add=False, mean_load_n=700)
        seen["replaced"] = board.status()
        try:
            board.restore(backup, add=True)
        except splinelife.InputError:
            seen["an unknown overlap is refused"] = True
        seen["service log"] = board.history()
    return seen


def _modbus_calls(url):
    from pymodbus import FramerType
    from pymodbus.client import ModbusTcpClient

    with ModbusTcpClient("127.0.0.1", port=int(url.rpartition(":")[2]), framer=FramerType.RTU) as plc:
        words = plc.read_input_registers(0, count=42, device_id=17).registers
        floats = struct.unpack(">18f", struct.pack(">36H", *words[6:]))
        return {
            "map": words[0],
            "alarms": words[2:4],
            "floats": {
                str(address): None if value != value else value
                for address, value in zip(range(6, 42, 2), floats, strict=True)
                if address not in _TIMED_REGISTERS
            },
            "coil before": plc.read_coils(0, device_id=17).bits[0],
            "write refused": plc.write_coil(0, True, device_id=17).isError(),
            "coil after": plc.read_coils(0, device_id=17).bits[0],
            "several coils refused": plc.write_coils(0, [False], device_id=17).isError(),
            "another function": plc.read_holding_registers(0, device_id=17).exception_code,
        }


def session(port, modbus_url):
    """Every request of the protocol and of Modbus, to a new simulated board that plays at-rest.csv."""
    seen = _python_calls(port)
    for line in ("restore second.json --yes", "correct --add-km 7", "acknowledge", "status"):
        seen[line] = command(line, "--port", port)
    seen["modbus"] = _modbus_calls(modbus_url)
    for line in ("history", "configure axis.toml", "calibrate axis.toml --tare --seconds 1", "lubricated"):
        seen[line] = command(line, "--port", port)
    seen["diagnose"] = command("diagnose --seconds 1 --port", port)
    seen["about 100 samples a second"] = 90 < seen["diagnose"]["sample_rate_hz"] < 110
    return without(seen, _TIMED)


if __name__ == "__main__":
    print(json.dumps(session(*sys.argv[1:])))
