"""A stray Ctrl-C, a power cut, mpremote and the watchdog, on the emulated RP2040."""

import tomllib

from pico import Encoder, Pico, configured_flash, firmware_files

from splinelife import connect
from splinelife.commission.deploy import interrupt
from support import ROOT, axes

AXIS = tomllib.loads((ROOT / "docs" / "examples" / "pico-axis.toml").read_text())
POWER_FAIL_PIN = 14
COUNT_FM = 5 * 10**9
WATCHDOG_ENABLE = 1 << 30


def test_counting_outlives_a_stray_ctrl_c_and_a_cut_and_a_real_stop_is_told(image):
    axis = axes.axis(AXIS, power_fail={"pin": POWER_FAIL_PIN}, watchdog={})
    pico = Pico(image, firmware_files(main=True) | configured_flash(axis))
    pico.mcu.adc.channel_values[:2] = 3000, 2500
    encoder, supply = Encoder(pico, 2), pico.mcu.gpio[POWER_FAIL_PIN]
    supply.set_input_value(True)

    def travel_to(count):
        assert pico.every(50, lambda: (encoder.step(1), encoder.count < count)[1]).wait(600)

    def counts_and_alarms():
        with connect(pico.url, timeout_s=300) as board:
            reading = board.read()
        return reading.totals.distance // COUNT_FM, reading.status["alarms"]

    def watchdog_runs():
        return bool(pico.call(lambda: pico.mcu.watchdog.read_uint32(0)) & WATCHDOG_ENABLE)

    with pico:
        assert counts_and_alarms() == (0, [])
        travel_to(300)
        assert "counts on" in interrupt(pico.url)
        travel_to(500)
        assert counts_and_alarms() == (500, [])
        assert watchdog_runs()

        travel_to(600)
        pico.call(lambda: supply.set_input_value(False))
        pico.wait(0.5)
        pico.power_cycle()
        pico.call(lambda: supply.set_input_value(True))
        assert counts_and_alarms() == (600, [])

        pico.wait(0.1)
        assert "splinelife-data.stopped" in pico.mpremote("ls")
        assert not watchdog_runs()

        # With the mark of that stop gone, only the chip can tell that its watchdog has fired.
        hang = "import os, machine; os.remove('splinelife-data.stopped'); machine.WDT(timeout=300)"
        pico.mpremote("exec", hang)
        pico.wait(1)
        assert counts_and_alarms() == (600, ["counting_stopped"])
        with connect(pico.url, timeout_s=300) as board:
            assert board.history()["events"][-1]["note"] == "the watchdog reset the board"
