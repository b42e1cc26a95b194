"""A preload in `life`, `size` and `select`."""

import pytest
from pytest import approx

PHASE = "[[phase]]\ndistance_mm = 500\n"


def with_key(write, path, line):
    return write(path.read_text().replace("[factors]", f"{line}\n[factors]"))


@pytest.mark.parametrize(("load_n", "counted_n"), [(0, 590), (300, 756.0), (1000, 1193.2), (2000, 2000)])
def test_life(cli, load_n, counted_n):
    args = "life", "--model", "SLF25", "--fw", 1, "--load", load_n, "--json"
    result, plain = cli(*args, "--preload-n", 590).json, cli(*args).json
    assert result["mean_load_n"] == approx(counted_n, rel=1e-4)
    assert result["life_km"] == approx((9836.07 / counted_n) ** 3 * 50, rel=3e-4)
    assert result["life_without_preload_km"] == plain["life_km"]
    assert result["static_safety"] == plain["static_safety"]


def test_life_takes_a_grade_and_shows_both_lives(cli):
    args = "life", "--c", 10_000, "--fw", 1, "--load", 0, "--preload", "medium"
    shown = " ".join(cli(*args, "--model", "FBR25").out.split())
    assert "Preload 700 N, counted by splinelife's own extension" in shown
    assert "145,773 km without the preload no fatigue limit" in shown
    assert "give it as --preload-n" in cli(*args, "--model", "SLF25").err


def test_size(size, cli, arm, write):
    path = with_key(write, arm, "preload_n = 590")
    result = size(path)
    assert (result["mean_load_n"], result["life_km"]) == approx((1144.9, 9394), rel=2e-4)
    assert result["life_without_preload_km"] == approx(17_307, rel=1e-4)
    assert (result["verdict"], result["governing"]) == ("fail", "life")
    assert "Life without preload 17,307 km" in " ".join(cli("size", path).out.split())


def test_select_gives_each_part_its_own_share(cli, arm, write):
    path = write(arm.read_text().replace('model = "SLF25"', 'preload = "medium"'))
    found = cli("select", path, "--json").json
    assert {part["maker"] for part in found["passed"]} == {"HIWIN"}
    for part in found["passed"]:
        assert part["preload_n"] == approx(0.07 * cli("catalog", part["model"], "--json").json["c_n"])
    tbi = next(part for part in found["unproven"] if part["maker"] == "TBI")
    assert tbi["life_km"] is None and "as a share of C" in tbi["checks"][0]["note"]


def test_select_passes_over_sizes_that_lack_the_grade(cli, write):
    path = write(f'spline.preload = "medium"\nfactors.load = 1\ntarget.life_km = 1\n{PHASE}')
    assert cli("select", path, "--series", "SLF", "--json").json["unproven"][0]["model"] == "SLF16"
