"""From a blank board to a status, with signals on the pins, on the emulated RP2040."""

import math
import tomllib

import numpy as np
from pico import Encoder, Pico, configured_flash, firmware_files
from pytest import approx

from splinelife import Mirror, connect, load_axis
from splinelife.commission.deploy import interrupt
from support import ROOT, axes

AXIS = ROOT / "docs" / "examples" / "pico-axis.toml"
EDGE_US = 50


def u16(code):
    """What ADC.read_u16 makes of a 12-bit code."""
    return code << 4 | code >> 8


def drive(pico, encoder, moves, each_edge=lambda: None):
    """Start the encoder through these signed numbers of edges. Returns the event of its end."""
    rest = [0] * 60  # 3 ms: an axis that turned at full speed would turn between two samples
    directions = iter([each for move in moves for each in [int(math.copysign(1, move))] * abs(move) + rest])

    def edge():
        direction = next(directions, None)
        encoder.step(direction or 0)
        each_edge()
        return direction is not None

    return pico.every(EDGE_US, edge)


def test_deploy_count_reset_and_deploy_again(image, cli):
    pico = Pico(image)
    adc, encoder, seen = pico.mcu.adc.channel_values, Encoder(pico, 2), []
    adc[0], adc[1] = 3000, 2500

    def load_follows_position():
        adc[0] = 3000 + round(600 * math.sin(encoder.count / 700))
        seen.append((encoder.count * 0.005, (u16(adc[0]) - 32768) * 0.05, (u16(adc[1]) - 32768) * 0.001))

    with pico:
        port = f"--port={pico.url}"
        deployed = cli("deploy", AXIS, port, "--json").json
        assert (deployed["counting"], deployed["architecture"], deployed["alarms"]) == (True, "armv6m", [])
        load_follows_position()
        assert drive(pico, encoder, [2000, -2000], load_follows_position).wait(600)
        mirror = Mirror(load_axis(AXIS).settings)
        mirror.add(*np.array(seen).T)
        status = cli("status", port, "--json").json
        assert status["distance_km"] == approx(4000 * 5e-9, rel=1e-12)
        assert status["life_km"] == approx(mirror.status()["life_km"], rel=5e-3)
        assert [warning for warning in status["warnings"] if "board says" in warning] == []

        with connect(pico.url, timeout_s=120) as board:  # edges come all through a save
            saving = [True]
            stopped = pico.every(EDGE_US, lambda: (encoder.step(1), saving[0])[1])
            board.save()
            saving[0] = False
            assert stopped.wait(60) and encoder.count > 500
            counted = (4000 + encoder.count) * 5 * 10**9
            assert board.read().totals.distance == counted
            board.save()
        pico.power_cycle()
        with connect(pico.url, timeout_s=120) as board:
            assert board.read().totals.distance == counted
        assert drive(pico, encoder, [100]).wait(600)

        # Only Ctrl-C saves those 100. Then the library is left as by a deploy that was cut short, after a mip install.
        damage = (
            "open('lib/splinemon/axis/wiring.mpy','w').close(); open('lib/splinemon/device.py','w').close()"
        )
        interrupt(pico.url)
        pico.mpremote("exec", damage)
        again = cli("deploy", AXIS, port, "--json").json
        assert (again["counting"], again["alarms"]) == (True, ["counting_stopped"])  # by mpremote, above
        assert again["distance_km"] == approx(counted / 1e18 + 100 * 5e-9, rel=1e-12)


def test_deploy_never_replaces_a_users_main_unasked(image, cli):
    mine = b"print('my machine')\n"
    with Pico(image, firmware_files(main=False) | {"main.py": mine}) as pico:
        pico.mcu.adc.channel_values[:2] = 3000, 2500
        port = f"--port={pico.url}"
        outcome = cli("deploy", AXIS, port)
        assert (outcome.code, "main.py of your own" in outcome.err) == (2, True), outcome.err
        assert cli("deploy", AXIS, port, "--library-only").code == 0
        pico.wait(0.3)
        assert pico.mpremote("cat", "main.py").encode() == mine
        assert cli("deploy", AXIS, port, "--replace-main", "--json").json["counting"]
        assert pico.mpremote("cat", "main_before_splinelife.py").encode() == mine


class HX711:
    """The chip at its pins, at 80 conversions a second. It notes each breach of the data sheet's timing."""

    def __init__(self, pico, data_pin, clock_pin, code):
        self.code, self.frames, self.breaches = code, 0, []
        self._pico, self._data, self._clock = pico, pico.mcu.gpio[data_pin], pico.mcu.gpio[clock_pin]
        self._pulses = self._rose_ns = self._bits = 0
        self._high = False
        self._data.set_input_value(True)
        self._clock.add_listener(lambda *_: self._edge())

    def convert(self):
        if self._pulses not in range(1, 25):  # a frame that is being read is not overwritten
            self.frames += self._pulses == 25
            self.breaches += [f"{self._pulses} pulses"] * (self._pulses > 25)
            self._pulses, self._bits = 0, self.code & 0xFFFFFF
            self._data.set_input_value(False)
        return True

    def _edge(self):
        if self._high == self._clock.output_value:
            return
        self._high, now = self._clock.output_value, self._pico.clock.nanos
        if self._high:
            self._pulses, self._rose_ns = self._pulses + 1, now
            self._data.set_input_value(self._pulses > 24 or bool(self._bits >> 24 - self._pulses & 1))
        elif not 200 <= now - self._rose_ns <= 50_000:
            self.breaches.append(f"the clock was high for {now - self._rose_ns} ns")


def test_hx711_step_direction_and_the_home_input(image):
    axis = axes.axis(
        tomllib.loads(AXIS.read_text()),
        mounting={"type": "overhung", "span_mm": 100, "overhang_mm": 100},
        position={
            "driver": "step_dir",
            "pin_step": 2,
            "pin_dir": 7,
            "pin_home": 6,
            "mm_per_count": 0.5,
            "stroke_mm": 300,
        },
        load={"driver": "hx711", "pin_data": 4, "pin_clock": 5, "n_per_count": 0.0001, "zero_counts": 1234},
        torque=None,
    )
    pico = Pico(image, firmware_files(main=True) | configured_flash(axis))
    chip, (step, home, direction) = (
        HX711(pico, 4, 5, 1234 - 5_000_000),
        (pico.mcu.gpio[pin] for pin in (2, 6, 7)),
    )
    for pin, level in ((step, False), (home, False), (direction, True)):
        pin.set_input_value(level)
    edges = iter(range(1, 801))

    def edge():
        number = next(edges, 0)
        home.set_input_value(number > 4)
        direction.set_input_value(number <= 400)
        step.set_input_value(bool(number % 2))
        return number not in (0, 800)

    with pico:
        pico.every(12_500, chip.convert)
        with connect(pico.url, timeout_s=120) as board:
            while chip.frames < 7:
                pico.wait(0.02)
            assert pico.every(500, edge).wait(600)
            reading = board.read()
    assert (chip.breaches, reading.sensors["load"]["dropped"], reading.status["alarms"]) == ([], 0, [])
    assert reading.totals.distance == approx(
        200e12, abs=1.5e12
    )  # a sample may miss the last step before the turn
    # 500 N on a lever that grows from 2 to 3 along the 100 mm, out and back.
    assert reading.status["mean_load_n"] == approx(500 * ((3**4 - 2**4) / 4) ** (1 / 3), rel=5e-3)
    assert not reading.status["full_extension_assumed"]
