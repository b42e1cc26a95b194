"""`diagnose --self-test` on the emulated RP2040, with nothing wired."""

import json

import pytest
from pico import Pico, configured_flash, firmware_files

from splinelife import connect, load_axis
from splinelife.commission.selftest import self_test
from support import ROOT


@pytest.mark.parametrize("configured", [False, True], ids=["new", "configured"])
def test_every_check_passes_and_the_history_is_as_it_was(image, configured):
    flash = configured_flash(load_axis(ROOT / "docs/examples/pico-axis.toml")) if configured else {}
    with Pico(image, firmware_files(main=True) | flash) as pico, connect(pico.url, timeout_s=300) as board:
        report = self_test(board)
        print(json.dumps(report, indent=1))
        assert {check["result"] for check in report["checks"].values()} == {"pass"}
        assert (report["board"]["port"], report["checks"]["rate"]["figures"]["sampling"]) == (
            "rp2",
            "interrupt",
        )
        reading = board.read()
        assert reading.totals.distance == 0 and "history_lost" not in reading.status["alarms"]
        assert (board.samples().first != reading.sample) == configured
