"""The misprints in formulas and examples. Those in tables are in tests/catalog/test_data.py."""

import math
from shlex import split

from pytest import approx

from splinelife.catalog import all_parts, find_part
from splinelife.sizing import beams, shaft

EI = 2.06e5 * 1000


def test_the_printed_z_would_pass_the_vertical_example_on_slf13(size, lift):
    bending = size(lift, "--model", "SLF13")["checks"]["bending"]
    printed = next(c.printed for c in find_part("SLF13").corrections if c.key == "z_mm3")
    assert bending["limit"] < bending["value"] < printed
    assert bending["status"] == "fail"


def test_the_vertical_mean_has_six_terms_over_2000_mm(size, duty):
    steps = [(125, 2078), (750, 2132.2), (125, 2186.5), (125, 2822.8), (750, 2752.7), (125, 2682.5)]
    path = duty("".join(f"[[phase]]\ndistance_mm = {mm}\nload_n = {n}\n" for mm, n in steps))
    assert size(path)["mean_load_n"] == approx(2481.6, abs=0.05)


def test_two_nuts_take_the_contact_factor_by_default(size, lift, write):
    result = size(write(lift.read_text().replace("contact = 1", "")))
    assert (result["factors"]["contact"], result["life_km"]) == approx((0.81, 490), rel=1e-3)


def test_pure_torque_shows_equations_7_and_9(cli):
    ratios = []
    for part in all_parts(series=["SLF"]):
        result = cli("life", "--model", part.model, "--torque", part.ct_nm / 4, "--fw", 1, "--json").json
        assert result["life_km"] == approx(4**3 * 50)
        assert result["torque_formula_life_km"] == approx(4**3 * 50)
        ratios.append(result["equivalent_load_life_km"] / result["life_km"])
    assert (min(ratios), max(ratios)) == approx((0.26, 0.5), abs=0.006)
    shown = cli("life", "--model", "SLF25", "--torque", 20, "--fw", 1).out
    assert "by the torque formula" in shown
    assert "by the equivalent load" in shown


def test_density_and_modulus_are_those_of_steel():
    """The first mode of a simply supported bar, in SI units throughout. λ = 3.142 is that mounting's."""
    hertz = math.pi / 2 * math.sqrt(206e9 / 7850) * 0.02 / 4
    assert shaft.critical_rpm(1000 / shaft.END_FACTORS["supported-supported"], 20) == approx(
        60 * hertz, rel=3e-4
    )


def test_slopes_are_in_radians_and_i1_is_at_the_load():
    tip = beams.bend("fixed-free", "point", 10, 100, 1000)
    assert (tip.load_slope_rad, tip.support_slope_rad) == approx((1.5 * tip.deflection_mm / 100, 0))


def test_a_point_load_deflects_with_the_cube_of_the_span():
    assert beams.bend("supported-supported", "point", 48, 100, 1000).deflection_mm == approx(100**3 / EI)


def test_the_factors_stand_outside_the_cube_root(cli):
    result = cli(*split("life --load 100 --fw 2 --fh 0.5 --target-km 400 --json")).json
    assert result["needed_c_n"] == approx(100 * 2 / 0.5 * 2)
