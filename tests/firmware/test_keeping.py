"""What reaches the flash and what comes back from it, with a Device on a folder and no PC."""

import builtins
import io
import json
import shutil
import struct
import zlib
from pathlib import Path

import pytest
from pytest import approx

from splinelife.sim.hardware import SimulatedHardware
from splinemon import Monitor
from splinemon.device import Device
from splinemon.keeping import store
from support.bench import Bench
from support.round_numbers import settings

STEP_KM = 1e-4  # 10,000 counts
NEWTON = 4  # counts
NEWTON_METRE = 8


class Board:
    """A simulated board whose flash is `folder`. Making another one on the same folder is a power cut."""

    def __init__(self, folder, own_settings=None):
        self.data = folder / "splinelife-data"
        self.hardware = SimulatedHardware(0)
        self.device = Device(
            Monitor(own_settings), standalone=True, folder=str(self.data), hardware=self.hardware
        )

    def configure(self, **changes):
        self.device.axis.maintain("configure", {"settings": json.dumps(settings(**changes))})

    def move(self, load_n=200):
        for position in (0, 5000, 0):
            self.device.monitor.update(position, load_n * NEWTON, 0)

    def wait(self, seconds):
        self.hardware.now_us += seconds * 10**6
        for _ in range(5):
            self.hardware.now_us += 100_000
            self.device.poll()

    def steps_and_alarms(self):
        status = self.device.status()
        return round(status["distance_km"] / STEP_KM), status["alarms"]

    def files(self):
        return {path.name: path.read_bytes() for path in self.data.iterdir()}

    def oldest_first(self, pattern):
        return sorted(
            self.data.glob(pattern), key=lambda path: struct.unpack_from("<I", path.read_bytes(), 6)
        )


@pytest.fixture
def board(tmp_path):
    """It has saved after one step and after two."""
    board = Board(tmp_path)
    board.configure()
    for _ in range(2):
        board.move()
        assert board.device.save()
    return board


@pytest.fixture
def spoil_writes(monkeypatch):
    """Makes the flash accept writes without an error but keep other bytes, after `sound` good writes."""

    def start(spoil=lambda data: data[:-1] + bytes([data[-1] ^ 1]), sound=0):
        written = []

        class WornFile(io.BytesIO):
            def __exit__(self, *error):
                data = self.getvalue()
                if data:
                    written.append(data)
                Path(self.path).write_bytes(spoil(data) if data and len(written) > sound else data)

        def worn_open(path, mode):
            if mode == "rb":
                return builtins.open(path, mode)
            file = WornFile()
            file.path = path
            return file

        monkeypatch.setattr(store, "open", worn_open, raising=False)

    return start


def heal_flash():
    store.open = builtins.open


def reframe(path, version=None, sequence=None, **changes):
    """Change a record, and give it a good checksum."""
    data = path.read_bytes()
    old_version, old_sequence = struct.unpack_from("<HI", data, 4)
    payload = json.dumps(json.loads(data[14:-4]) | changes).encode()
    head = struct.pack("<HII", version or old_version, sequence or old_sequence, len(payload))
    body = b"SPLF" + head + payload
    path.write_bytes(body + struct.pack("<I", zlib.crc32(body)))


def test_the_boards_life_and_safety_carry_the_factors_through_a_boot(board, tmp_path):
    board.configure(factors={"temperature": 0.9, "hardness": 0.8})
    status = Board(tmp_path).device.status()
    assert (status["life_km"], status["static_safety"]) == approx((3.6**3 * 50, 13.5), rel=1e-3)


@pytest.mark.parametrize(
    ("load_n", "torque_nm", "key", "peak"), [(900, 0, "peak_load_n", 900), (0, 4, "peak_torque_nm", 4)]
)
def test_a_new_peak_at_a_standstill_is_saved(board, tmp_path, load_n, torque_nm, key, peak):
    """4 N·m equals 100 N, which is below the earlier peak: so the torque's peak is all that changes."""
    board.device.monitor.update(0, load_n * NEWTON, torque_nm * NEWTON_METRE)
    board.wait(55)
    rebooted = Board(tmp_path)
    assert rebooted.device.status()[key] == approx(peak, rel=1e-3)
    assert rebooted.steps_and_alarms() == (2, [])


def test_an_alarm_that_comes_without_travel_is_saved(board, tmp_path):
    board.device.monitor.update(100_000, 0, 0)
    board.wait(55)
    assert Board(tmp_path).steps_and_alarms() == (2, ["position_fault"])


def test_grease_that_falls_due_at_a_standstill_is_still_due_after_a_boot(board, tmp_path):
    board.configure(lubrication={"interval_days": 0.001})
    board.wait(100)
    assert Board(tmp_path).steps_and_alarms() == (2, ["lube_due"])


def test_the_first_date_from_a_pc_is_saved(board, tmp_path):
    board.device.contact(1_800_000_000)
    board.wait(55)
    rebooted = Board(tmp_path).device
    rebooted.contact(1_800_000_000 + 10 * 86_400)
    assert rebooted.status()["lube_age_days"] == approx(10, abs=0.001)


def test_what_the_flash_holds_is_not_written_again(board, tmp_path):
    before = board.files()
    assert board.device.save()
    assert Board(tmp_path).device.save()
    assert board.files() == before


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:-1],
        lambda data: bytes(len(data)),
        lambda data: b"\xff" * len(data),
        lambda data: data + b"\0",
    ],
    ids=["cut short", "zeros", "erased", "too long"],
)
def test_a_write_that_reads_back_wrong_replaces_nothing_and_is_tried_again(
    board, tmp_path, spoil_writes, spoil
):
    spoil_writes(spoil)
    for _ in range(2):
        board.move()
        assert not board.device.save()
    assert board.steps_and_alarms() == (4, ["storage_fault"])
    assert "reads back other data" in board.device.axis.problems()[0]
    assert Board(tmp_path).steps_and_alarms() == (2, [])
    heal_flash()
    board.wait(55)
    assert board.steps_and_alarms() == Board(tmp_path).steps_and_alarms() == (4, [])


@pytest.mark.parametrize("sound", [0, 1])
def test_a_first_write_that_fails_leaves_a_new_board(tmp_path, spoil_writes, sound):
    board = Board(tmp_path)
    spoil_writes(sound=sound)
    with pytest.raises(OSError, match="reads back"):
        board.configure()
    assert Board(tmp_path).steps_and_alarms() == (0, ["not_configured"])
    heal_flash()
    board.configure()
    assert Board(tmp_path).steps_and_alarms() == (0, [])


def test_a_command_that_reaches_neither_copy_changes_nothing(board, tmp_path, spoil_writes):
    board.device.lubricated()
    spoil_writes()
    with pytest.raises(OSError, match="reads back"):
        board.device.axis.maintain("replaced", {})
    assert board.steps_and_alarms() == (2, ["storage_fault"])
    assert Board(tmp_path).steps_and_alarms() == (2, [])
    heal_flash()
    assert board.device.save()  # the fault clears even though nothing has changed


def test_a_command_that_reaches_one_copy_counts(board, tmp_path, spoil_writes):
    spoil_writes(sound=1)
    board.device.axis.maintain("replaced", {})
    assert board.steps_and_alarms() == (0, ["storage_fault"])
    assert Board(tmp_path).steps_and_alarms() == (0, [])


def test_ctrl_c_just_after_the_rename_leaves_the_command_done(board, tmp_path, monkeypatch):
    rename = store._rename

    def interrupted(old, new):
        rename(old, new)
        monkeypatch.undo()
        raise KeyboardInterrupt

    board.move()
    monkeypatch.setattr(store, "_rename", interrupted)
    with pytest.raises(KeyboardInterrupt), board.device:
        board.device.axis.maintain("replaced", {})
    assert board.steps_and_alarms() == Board(tmp_path).steps_and_alarms() == (0, [])


@pytest.mark.parametrize("saves", [1, 2])
def test_a_save_replaces_the_older_copy_also_after_a_boot(board, tmp_path, saves):
    for _ in range(saves):
        board = Board(tmp_path)
        board.move()
        board.device.save()
    assert Board(tmp_path).steps_and_alarms() == (2 + saves, [])
    board.oldest_first("totals.?")[-1].unlink()
    assert Board(tmp_path).steps_and_alarms() == (1 + saves, ["record_damaged"])


@pytest.mark.parametrize("stale", ["book.a", "book.b"])
def test_the_later_book_wins_in_either_place(board, tmp_path, stale):
    before = board.files()
    board.device.axis.maintain("replaced", {})
    board.configure(name="renamed")
    (board.data / stale).write_bytes(before[stale])
    bench = Bench(tmp_path)
    assert (bench.board.status()["name"], bench.board.status()["distance_km"]) == ("renamed", 0)
    assert len(bench.board.history()["parts"]) == 1


@pytest.mark.parametrize("name", ["book.a", "book.b"])
def test_a_book_that_goes_bad_while_the_board_runs_is_mended_from_its_twin(board, name):
    (board.data / name).write_bytes(b"rot")
    board.device.lubricated()
    for copy in ("book.a", "book.b"):
        log = json.loads(board.files()[copy][14:-4])["log"]
        assert [entry["event"] for entry in log] == ["configured", "lubricated"]


@pytest.mark.parametrize("name", ["totals.a", "totals.b", "book.a", "book.b"])
@pytest.mark.parametrize("content", [{"totals": None}, {"totals": {}}, {"upkeep": []}])
def test_nonsense_under_a_good_checksum_is_damage_and_is_kept_aside(board, tmp_path, name, content):
    reframe(board.data / name, sequence=99, **content)
    evidence = board.files()[name]
    board = Board(tmp_path)
    assert board.steps_and_alarms() in [(1, ["record_damaged"]), (2, ["record_damaged"])]
    board.device.lubricated()
    assert {key: data for key, data in board.files().items() if key.endswith(".bad")} == {
        name + ".bad": evidence
    }


def test_without_totals_the_book_gives_its_own_and_the_loss_is_told(board, tmp_path):
    board.device.lubricated()
    board.move()
    board.device.save()
    for path in board.data.glob("totals.?"):
        path.unlink()
    assert Board(tmp_path).steps_and_alarms() == (2, ["history_lost"])


def test_an_emptied_folder_is_a_loss_and_no_folder_is_a_new_board(board, tmp_path):
    shutil.rmtree(board.data)
    status = Board(tmp_path).device.status()
    assert (status["alarms"], status["lube_age_exact"]) == (["not_configured"], True)
    board.data.mkdir()
    status = Board(tmp_path).device.status()
    assert (status["alarms"], status["lube_age_exact"]) == (["history_lost", "not_configured"], False)


def test_records_from_newer_firmware_are_neither_a_loss_nor_overwritten(board, tmp_path):
    for path in board.data.glob("totals.?"):
        reframe(path, version=999)
    before = board.files()
    board = Board(tmp_path)
    board.move()
    assert not board.device.save()
    with pytest.raises(OSError, match="newer firmware"):
        board.device.lubricated()
    assert (board.steps_and_alarms()[1], board.files()) == (["newer_format"], before)


def test_a_file_too_large_for_the_heap_is_not_read(tmp_path):
    (tmp_path / "huge").write_bytes(bytes(1_000_000))
    with pytest.raises(ValueError, match="too large"):
        store.read_record(str(tmp_path / "huge"))


def test_a_programs_own_settings_win_over_stored_ones(board, tmp_path):
    board = Board(tmp_path, settings(factors={"load": 2.0}))
    board.device.lubricated()
    assert board.device.status()["life_km"] == approx(2.5**3 * 50, rel=1e-3)


def test_the_very_first_save_is_whole_without_a_book(tmp_path):
    board = Board(tmp_path, settings())
    board.move()
    board.device.save()
    assert Board(tmp_path, settings()).steps_and_alarms() == (1, [])
    board.device.lubricated()
    assert sorted(board.files()) == ["added.a", "added.b", "book.a", "book.b", "totals.a", "totals.b"]


def test_stored_settings_that_are_refused_leave_the_totals(board, tmp_path):
    for path in board.data.glob("book.?"):
        reframe(path, settings="{}")
    assert Board(tmp_path).steps_and_alarms() == (2, ["not_configured"])


def test_a_save_raises_the_alarm_pin_only_if_it_fails(board, spoil_writes):
    board.configure(alarms={"pin": 15})
    board.move()
    board.wait(55)
    assert board.hardware.pins[15] == 0
    spoil_writes()
    board.move()
    board.wait(55)
    assert board.hardware.pins[15] == 1


def test_a_backup_has_the_totals_even_if_the_book_cannot_be_read(board, tmp_path):
    bench = Bench(tmp_path)
    for path in board.data.glob("book.?"):
        path.unlink()
    assert bench.board.backup().totals.distance == 2 * 10**14
    assert bench.board.status()["alarms"] == ["storage_fault"]
