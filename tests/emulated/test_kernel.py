"""The Monitor with 32-bit words and single-precision floats, on the emulated RP2040."""

import json

from pico import Pico, firmware_files
from pytest import approx

from support import ROOT, axes, jobs
from support.axes import DIRECT


def run(pico, tmp_path):
    (tmp_path / "set.py").write_text("import json\nwith open('jobs.json') as file: jobs = json.load(file)")
    return json.loads(pico.mpremote("run", tmp_path / "set.py", "run", jobs.FEED).splitlines()[-1])


def test_totals_equal_the_pcs_bit_for_bit(image, tmp_path):
    largest = axes.settings(
        DIRECT, spline={"model": "LBST150"}, position={"stroke_mm": 1e6}, load={"n_per_count": 0.1}
    )
    smallest = axes.settings(
        DIRECT, spline={"model": "LT4"}, load={"n_per_count": 0.6}, position={"mm_per_count": 1e-5}
    )
    work = [
        jobs.job(axes.settings(), (axes.arm_samples()[::10], 1)),
        jobs.rough_job(300),
        jobs.job(
            largest, ([(0, 8_100_000, 0), (200_000_000, -(2**23), 0)], 500)
        ),  # Σ P³·ds is far past 3.4e38
        jobs.job(smallest, ([(0, 15, 0), (7, 15, 0)], 1)),
    ]
    with Pico(image, firmware_files(main=False) | {"jobs.json": json.dumps(work).encode()}) as pico:
        results = run(pico, tmp_path)
    for job, result in zip(work, results, strict=True):
        monitor = jobs.on_cpython(job)
        assert result["totals"] == {key: getattr(monitor.totals(), key) for key in result["totals"]}
        assert result["status"] == jobs.roughly(monitor.status(), 1e-4)
    assert results[0]["status"]["life_km"] == approx(17307, rel=1e-3)
    assert results[2]["totals"]["equivalent"] > 3.4e38


def test_mip_installs_sources_that_the_board_can_compile(image, tmp_path):
    work = [jobs.job(axes.settings(DIRECT), (axes.lift_samples(), 1))]
    with Pico(image, {"jobs.json": json.dumps(work).encode()}) as pico:
        pico.mpremote("mip", "install", ROOT / "firmware" / "package.json")
        assert run(pico, tmp_path)[0]["status"]["life_km"] == approx(922, rel=1e-3)
        device = "from splinemon.device import Device; print(Device().status()['alarms'])"
        assert pico.mpremote("exec", device).strip() == "['not_configured']"
