"""Up to four axes on one board, each with its own settings, totals and log."""

import pytest
from pytest import approx

from splinecore.sharing import clash
from splinelife import connect
from splinelife.axis.several import load_axes, places_for
from splinelife.commission.several_axes import place_axes
from splinelife.errors import BoardError, InputError
from splinelife.sim.hardware import SimulatedHardware, no_driver
from splinemon import Monitor
from splinemon.device import Device
from support import axes
from support.bench import Bench, simulator

QUADRATURE = {"driver": "quadrature", "pin_a": 2, "pin_b": 3, "mm_per_count": 0.005, "stroke_mm": 300}


def named(name, **changes):
    return axes.axis(axes.DIRECT, name=name, **changes)


def board_with(tmp_path, names):
    """Axis number n has travelled n times 100 mm at n times 500 N."""
    bench = Bench(tmp_path)
    files = [named(name) for name in names]
    for board, axis in zip(place_axes(bench.board, files, ""), files, strict=True):
        board.configure(axis)
    for number, axis in enumerate(bench.device.axes.all, 1):
        axis.monitor.update(0, 250_000 * number, 0)
        axis.monitor.update(20_000 * number, 250_000 * number, 0)
    bench.wait(60)
    return bench


def figures(bench):
    statuses = [board.status() for board in bench.board.each_axis()]
    return [(s["name"], round(s["distance_km"] * 1e6), round(s["mean_load_n"] or 0)) for s in statuses]


def test_four_axes_count_apart_and_come_back_after_a_power_cut(tmp_path):
    bench = board_with(tmp_path, "wxyz")
    bench.board.each_axis()[2].replaced()
    bench.cut_power()
    assert figures(bench) == [("w", 100, 500), ("x", 200, 1000), ("y", 0, 0), ("z", 400, 2000)]
    assert [len(board.history()["parts"]) for board in bench.board.each_axis()] == [0, 0, 1, 0]
    assert bench.board.status()["name"] == "w"  # a request that names no axis
    with pytest.raises(InputError, match="at most 4 axes"):
        place_axes(bench.board, [named("fifth"), named("w")], "")


def test_one_axis_that_loses_its_records_leaves_the_others_whole(tmp_path):
    bench = board_with(tmp_path, "xyz")
    for path in (tmp_path / "splinelife-data-2").iterdir():
        path.write_bytes(b"rubbish")
    bench.cut_power()
    assert figures(bench) == [("x", 100, 500), (None, 0, 0), ("z", 300, 1500)]
    alarms = [board.status()["alarms"] for board in bench.board.each_axis()]
    assert alarms == [[], ["history_lost", "not_configured"], []]


def test_settings_that_clash_with_another_axis_change_nothing(tmp_path):
    bench = board_with(tmp_path, "xy")
    before = bench.flash()
    with pytest.raises(BoardError, match="named 'y' too"):
        bench.board.configure(named("y"))
    assert bench.flash() == before
    bench.board.configure(named("x", alarms={"pin": 15}))
    with pytest.raises(BoardError, match="alarms.pin is pin 15, which 'x' uses too"):
        place_axes(bench.board, [named("z", alarms={"pin": 15})], "")
    bench.cut_power()
    assert bench.board.axes() == ["x", "y"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"position": QUADRATURE | {"pin_a": 6, "pin_b": 7}}, "position.unit is 0"),
        ({"position": QUADRATURE | {"pin_a": 3, "pin_b": 4, "unit": 1}}, "position.pin_a is pin 3"),
        ({"modbus": {"pin_tx": 8, "pin_rx": 9}}, "modbus.address is 1"),
        ({"modbus": {"pin_tx": 8, "pin_rx": 9, "address": 2, "baud": 9600}}, "modbus.baud must be the same"),
        ({"alarms": {"pin": 8}}, "alarms.pin is pin 8"),
        ({"modbus": {"pin_tx": 8, "pin_rx": 9, "address": 2}}, None),
    ],
)
def test_what_two_axes_may_share(changes, expected):
    first = named("x", position=QUADRATURE, modbus={"pin_tx": 8, "pin_rx": 9})
    found = clash(named("y", **changes).settings, first.settings)
    assert found is None if expected is None else found.startswith(expected)


@pytest.mark.parametrize(
    ("files", "on_board", "places"),
    [
        (["new"], ["old"], [0]),
        (["x", "y"], [None], [0, None]),
        (["y", "x"], ["x", "y"], [1, 0]),
        (["z"], ["x", "y"], [None]),
        (["y"], ["x", None], [1]),
    ],
)
def test_no_file_takes_over_another_axis_s_history(files, on_board, places):
    assert places_for(files, on_board) == places


def embedded(tmp_path):
    hardware = SimulatedHardware()
    folder = str(tmp_path / "data")
    device = Device(Monitor(named("x").settings), folder=folder, hardware=hardware, open_driver=no_driver)
    return hardware, device, device.add_axis(3, Monitor(named("z").settings))


def test_a_motion_program_writes_the_flash_only_while_all_its_axes_rest(tmp_path):
    hardware, device, z = embedded(tmp_path)
    for turn in range(1500):  # x makes one move, and z goes on for 75 s
        hardware.now_us += 50_000
        device.sample(min(turn, 10) * 1000, 250_000)
        z.sample(turn * 100, 500_000)
        device.poll()
    assert list(tmp_path.iterdir()) == []
    for _ in range(40):
        hardware.now_us += 50_000
        device.poll()
    _, device, z = embedded(tmp_path)
    assert (device.status()["distance_km"], z.status()["distance_km"]) == approx((50e-6, 1499 * 0.5e-6))
    with pytest.raises(ValueError, match="not in use"):
        device.add_axis(3, Monitor(named("y").settings))


def test_simulate_takes_several_axis_files(tmp_path, cli):
    x, y = (axes.write_axis(tmp_path / f"{name}.toml", name=name) for name in "xy")
    assert "named 'x' too" in cli("simulate", "--state", tmp_path / "s", "--axis", x, "--axis", x).err
    with (
        simulator(tmp_path / "s", "--axis", x, "--axis", y, "--speed", 50) as process,
        connect(process.url) as board,
    ):
        first, second = board.each_axis()
        assert any(second.status()["distance_km"] > 0.001 for _ in range(2000))
        assert (first.status()["name"], first.status()["distance_km"] > 0.0009) == ("x", True)


def test_a_modbus_port_s_usual_pins_are_no_other_axis_s(tmp_path):
    x = axes.write_axis(tmp_path / "x.toml", name="x", modbus={"address": 1})
    y = axes.write_axis(tmp_path / "y.toml", name="y", alarms={"pin": 4})
    with pytest.raises(InputError, match="'x' gives no modbus.pin_tx, so it takes pin 4, which 'y' uses"):
        load_axes([x, y])


def test_configure_gives_no_axis_s_history_to_a_new_name(tmp_path, cli, monkeypatch):
    bench = board_with(tmp_path, "xy")
    monkeypatch.setattr("splinelife.client.connect", lambda port: bench.board)
    outcome = cli("configure", axes.write_axis(tmp_path / "z.toml", axes.DIRECT, name="z"), "--port", "bench")
    assert (outcome.code, "no axis 'z'" in outcome.err, bench.board.axes()) == (2, True, ["x", "y"])
