"""Saving and recovering, in the simulator."""

import json
import shutil
import struct
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from splinelife import Backup, BoardError
from support import axes
from support.bench import DAY_S, Bench

FIXTURES = Path(__file__).parent / "fixtures"
LOAD, TORQUE = 148_350, 441_150  # TBI's arm
METRE = 200_000


def used(state, **options):
    """A board that has saved 1 m, then 2 m, then 3 m."""
    bench = Bench(state, axes.axis(), **options)
    for _ in range(3):
        bench.move(METRE, LOAD, TORQUE, seconds=0.5)
        bench.device.save()
    return bench


def files(bench, pattern):
    return sorted(
        (bench.state / "splinelife-data").glob(pattern), key=lambda path: path.read_bytes()[6:10][::-1]
    )


def frame(version, sequence, payload):
    """The bytes as docs/storage.md gives them."""
    body = b"SPLF" + struct.pack("<HII", version, sequence, len(payload)) + payload
    return body + struct.pack("<I", zlib.crc32(body))


def test_a_standalone_board_loses_less_than_a_minute(tmp_path):
    (tmp_path / "running").mkdir()
    bench = Bench(tmp_path / "running", axes.axis())
    worst_s = 0
    bench.wait(600)
    for second in range(1, 120):
        bench.move(20_000, LOAD)
        shutil.copytree(bench.state, tmp_path / str(second))
        worst_s = max(worst_s, second - Bench(tmp_path / str(second)).device.monitor.totals().distance / 1e14)
    assert 50 < worst_s < 60


def test_nothing_is_written_at_boot_or_while_only_a_few_minutes_pass(tmp_path):
    assert (Bench(tmp_path).board.status()["alarms"], list(tmp_path.iterdir())) == (["not_configured"], [])
    bench = used(tmp_path)
    before = bench.flash()
    bench.cut_power(off_s=DAY_S)
    for _ in range(20):
        for dither in (0, 1, 0, -1):
            bench.device.monitor.update(dither, LOAD // 2, 0)
        bench.wait(14)
        bench.board.status()
    bench.board.configure(axes.axis())
    with bench.device:
        pass
    assert bench.flash() == before


def test_inside_a_motion_program_only_a_standstill_or_a_call_writes(tmp_path):
    bench = Bench(tmp_path, axes.axis(), standalone=False)
    before = bench.flash()
    bench.move(600 * 20_000, LOAD, seconds=120, stroke=20_000)
    assert bench.flash() == before
    bench.wait(1)
    saved = bench.flash()
    assert saved != before
    bench.move(METRE, LOAD, seconds=0.4)
    assert bench.device.save()
    assert bench.flash() != saved
    bench.cut_power()
    assert bench.board.status()["distance_km"] == approx(0.061)


def test_inside_a_motion_program_a_command_waits_for_a_standstill(tmp_path):
    bench = Bench(tmp_path, axes.axis(), standalone=False)
    before, wait = bench.flash(), bench.wait

    def keep_moving(seconds, step_s=None):
        bench.position = 1000 - bench.position
        bench.device.monitor.update(bench.position, LOAD, 0)
        wait(seconds, step_s)

    keep_moving(0.1)
    keep_moving(0.1)
    bench.wait = keep_moving
    with pytest.raises(BoardError, match="did not stand still"):
        bench.board.lubricated()
    assert bench.flash() == before
    bench.wait = wait
    bench.board.lubricated()
    assert [entry["event"] for entry in bench.board.history()["events"]] == ["configured", "lubricated"]


@pytest.mark.parametrize("standalone", [True, False])
def test_ctrl_c_saves(tmp_path, standalone):
    bench = Bench(tmp_path, axes.axis(), standalone=standalone)
    with pytest.raises(KeyboardInterrupt), bench.device:
        bench.move(METRE, LOAD, seconds=0.3)
        raise KeyboardInterrupt
    bench.cut_power()
    assert bench.board.status()["distance_km"] == approx(0.001)


def test_ctrl_c_in_the_midst_of_a_command_does_not_half_undo_it(tmp_path, monkeypatch):
    bench = used(tmp_path)
    store = bench.device.axis.keeper._store
    put = store.put

    def interrupted(name, data):
        put(name, data)
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(store, "put", interrupted)
    bench.move(METRE, LOAD)
    with pytest.raises(KeyboardInterrupt), bench.device:
        bench.board.replaced()
    bench.cut_power()
    assert (bench.board.status()["distance_km"], len(bench.board.history()["parts"])) == (0, 1)


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(path.read_bytes()[:-9])])
def test_one_bad_copy_falls_back_and_says_so(tmp_path, damage):
    bench = used(tmp_path)
    damage(files(bench, "totals.?")[-1])
    bench.cut_power()
    status = bench.board.status()
    assert (status["distance_km"], status["alarms"]) == (approx(0.002), ["record_damaged"])
    bench.board.acknowledge()
    bench.cut_power()
    assert bench.board.status()["alarms"] == []


def test_one_bad_copy_of_the_book_loses_nothing(tmp_path):
    bench = used(tmp_path)
    bench.board.lubricated("kept")
    for name in "ab":
        path = tmp_path / "splinelife-data" / f"book.{name}"
        sound = path.read_bytes()
        path.write_bytes(b"")
        bench.cut_power()
        assert (bench.board.history()["events"][-1]["note"], bench.board.status()["lube_remaining_km"]) == (
            "kept",
            100,
        )
        path.write_bytes(sound)


@pytest.mark.parametrize("pattern", ["totals.?", "*"])
@pytest.mark.parametrize(
    "damage", [Path.unlink, lambda path: path.write_bytes(b""), lambda path: path.write_bytes(b"x" * 99)]
)
def test_lost_totals_are_never_a_silent_zero(tmp_path, pattern, damage):
    bench = used(tmp_path)
    backup = bench.board.backup()
    for path in files(bench, pattern):
        damage(path)
    for _ in range(3):  # nor after more travel, a new configuration and more boots
        bench.cut_power()
        assert "history_lost" in bench.board.status()["alarms"]
        bench.board.configure(axes.axis())
        bench.move(METRE, LOAD)
        bench.board.acknowledge()
        bench.board.save()
    assert bench.board.status()["distance_km"] == approx(0.003)
    bench.board.restore(backup)
    status = bench.board.status()
    assert (bench.board.backup().totals.equivalent, status["alarms"]) == (backup.totals.equivalent, [])


def test_a_damaged_record_is_set_aside_not_overwritten(tmp_path):
    bench = used(tmp_path)
    files(bench, "totals.?")[-1].write_bytes(b"evidence")
    bench.cut_power()
    bench.move(METRE, LOAD, seconds=120)
    assert b"evidence" in bench.flash().values()


@pytest.mark.parametrize("name", ["totals.a", "added.b", "book.b"])
def test_a_newer_format_is_never_overwritten(tmp_path, name):
    bench = used(tmp_path)
    (tmp_path / "splinelife-data" / name).write_bytes(frame(3, 99, b"from the future"))
    before = bench.flash()
    bench.cut_power()
    bench.move(METRE, LOAD, seconds=300)
    assert "newer_format" in bench.board.status()["alarms"]
    for command in (
        bench.board.lubricated,
        bench.board.save,
        lambda: bench.board.configure(axes.axis(name="x")),
    ):
        with pytest.raises(BoardError, match="newer firmware"):
            command()
    assert bench.flash() == before


def test_stored_settings_that_are_wrong_leave_the_board_answering(tmp_path):
    bench = used(tmp_path)
    for path in files(bench, "book.?"):
        book = json.loads(path.read_bytes()[14:-4])
        path.write_bytes(frame(1, 3, json.dumps(book | {"settings": '{"format":1}'}).encode()))
    bench.cut_power()
    status = bench.board.status()
    assert (status["distance_km"], status["alarms"]) == (approx(0.003), ["not_configured"])
    assert "is missing" in status["warnings"][0]
    bench.board.configure(axes.axis())
    assert bench.board.status()["alarms"] == []


@pytest.fixture(scope="module")
def sound_records(tmp_path_factory):
    return used(tmp_path_factory.mktemp("flash")).flash()


def boot_with(folder, records):
    (folder / "splinelife-data").mkdir()
    for name, data in records.items():
        (folder / "splinelife-data" / name).write_bytes(data)
    return Bench(folder).board.status()


@given(
    name=st.sampled_from(["totals.a", "totals.b", "book.a"]),
    at=st.integers(0, 3000),
    data=st.binary(min_size=1, max_size=9),
)
def test_fuzzed_bytes_are_noticed(tmp_path_factory, sound_records, name, at, data):
    sound = sound_records[name]
    fuzzed = sound[: at % len(sound)] + data + sound[at % len(sound) + len(data) - at % 2 :]
    status = boot_with(tmp_path_factory.mktemp("fuzz"), sound_records | {name: fuzzed})
    assert status["distance_km"] in (approx(0.002), approx(0.003))
    assert status["alarms"] == ([] if fuzzed == sound else ["record_damaged"])


JUNK = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=3)
    | st.lists(st.integers(), max_size=3)
)


@given(name=st.sampled_from(["totals.a", "book.a"]), junk=JUNK, data=st.data())
def test_fuzzed_content_under_a_good_checksum_never_stops_the_boot(
    tmp_path_factory, sound_records, name, junk, data
):
    content = json.loads(sound_records[name][14:-4])
    section = data.draw(st.sampled_from([content, content["totals"], content["upkeep"]]))
    section[data.draw(st.sampled_from(sorted(section)))] = junk
    status = boot_with(
        tmp_path_factory.mktemp("fuzz"), sound_records | {name: frame(1, 99, json.dumps(content).encode())}
    )
    assert status["distance_km"] >= 0


def test_format_1_opens_whole(tmp_path):
    """The fixtures hold TBI's arm after 1.2 m, a part before it, and a relubrication. They must never change."""
    shutil.copytree(FIXTURES / "format-1", tmp_path / "flash" / "splinelife-data")
    from_flash, from_backup = Bench(tmp_path / "flash").board, Bench(tmp_path).board
    from_backup.restore(Backup.load(FIXTURES / "backup-1.json"))
    for board in (from_flash, from_backup):
        status, history = board.status(), board.history()
        assert (status["distance_km"], status["mean_load_n"], status["life_km"]) == approx(
            (0.0012, 933.92, 17307), rel=1e-4
        )
        assert (status["name"], status["alarms"], status["lube_remaining_km"]) == ("arm", [], approx(99.9994))
        assert [entry["note"] for entry in history["events"][:3]] == ["", "worn out", "Fett für die Führung"]
        assert history["parts"][0]["distance_km"] == approx(0.003)
