"""Finding parts, users' catalogues, and the [spline] and [factors] tables."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splinelife.catalog import all_parts, find_part, read_factors, read_spline
from splinelife.errors import InputError
from splinelife.tomlfile import Table
from splinelife.wording.doubts import load_factor_doubt

ACME = Path(__file__).parent / "fixtures" / "acme.toml"
PART = "[[series.part]]"


def spline(**values):
    return read_spline(Table(values, "axis.toml", "spline"), ACME.parent)


@given(st.sampled_from(all_parts()), st.sampled_from(["", " ", "0", " 0", "-"]), st.booleans())
def test_names_ignore_case_spaces_and_a_leading_zero(part, between, lower):
    name = f" {part.series}{between}{part.size_mm:g}"
    assert find_part(name.lower() if lower else name) == part


def test_an_unknown_model_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean LBST25"):
        find_part("lbstt25")


def test_a_users_catalogue_is_brought_to_50_km():
    part, nuts = spline(model="as 20", catalog="acme.toml", nuts=2)
    assert (part.c_n, part.ct_nm) == pytest.approx((10079.4, 113.393), rel=1e-5)
    assert (part.c0_n, part.c0t_nm, nuts) == (15000, 170, 2)
    assert part.n_per_nm == pytest.approx(64.282, rel=1e-4)


def test_a_users_part_hides_the_bundled_one(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(ACME.read_text().replace("AS20", "SLF 20"))
    assert find_part("SLF20", [path]).maker == "Acme"
    assert len(all_parts([path])) == len(all_parts())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "Upgrade splinelife"),
        ("c_kn = 8.0", "", "c_n is missing. Give one of c_n, c_kn, c_kgf"),
        ("c_kn = 8.0", "c_kn = 8.0\nc_n = 8000", "in one unit"),
        ("c_kn = 8.0", "c_kn = nan", "AS20.c_kn must be a number from"),
        ("c_kn = 8.0", "c_kn = 8.0\nprinted.c_kn = 80", "needs a [[note]]"),
        ("nut_length_mm", "nut_lenght_mm", "Did you mean nut_length_mm"),
        ("rows = 4", 'kind = "bush"', "carries no torque"),
        ("rows = 4", "i_mm4 = 7000", "ip_mm4 is missing"),
        ("{ low = 1.5", "{ up_to_m_s = 2, low = 1.5", "covers every higher speed"),
        ("high = 3.0", "high = 1.2", "from 1.5 to 10"),
        (PART, f'{PART}\nmodel = "as 020"\nsize_mm = 20\n{PART}', "repeats AS20"),
        ("[[series]]", '[[note]]\nmodels = ["AS25"]\ntext = "x"\n[[series]]', "not in this file"),
        ("[[series]]", "[[size]]\nsize_mm = 25\n[[series]]", "no part has that size"),
        ('"AS20"', '"AS\\u001b[2J"', "printable"),
    ],
)
def test_a_bad_catalogue_is_refused(cli, tmp_path, old, new, message):
    path = tmp_path / "bad.toml"
    path.write_text(ACME.read_text().replace(old, new))
    result = cli("catalog", "--catalog", path)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_own_values_replace_a_models():
    part, _ = spline(model="SLF25", c_n=8000, rating_basis_km=100, moment_factor_per_mm=0.2)
    assert part.c_n == pytest.approx(10079.4, rel=1e-5)
    assert part.ct_nm == find_part("SLF25").ct_nm
    assert part.moment_factor(1) == part.moment_factor(3) == 0.2


def test_own_ratings_need_no_model():
    part, nuts = spline(c_n=5000, c0_n=9000, ct_nm=50, load_factor_bands="japanese")
    assert (part.model, part.n_per_nm, part.moment_factor(1), nuts) == ("custom", 100, None, 1)
    assert part.load_factor_bands[0] == (0.3, 1, 1.5)
    assert spline(c_n=5000, c0_n=9000)[0].n_per_nm is None


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "spline.model is missing"),
        ({"c_n": 5000}, "spline.c0_n is missing"),
        ({"c_n": 5000, "c0_n": 9000, "rows": 2}, "go together"),
        ({"model": "SLF25", "rating_basis_km": 100}, "only to your own"),
        ({"model": "SLF25", "nuts": 6}, "from 1 to 5"),
        ({"model": "SLF25", "contact_angle_deg": 90}, "from 0 to 85"),
        ({"model": "TK25", "ct_nm": 5}, "is a bush"),
        ({"model": "SLF25", "load_factor_bands": "THK"}, "Choose from HIWIN, Japanese, NB, TBI"),
        ({"model": "SLF25", "catalog": "absent.toml"}, "cannot read"),
    ],
)
def test_a_bad_spline_table_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        spline(**values)


def test_the_contact_factor_follows_the_nuts_unless_it_is_given():
    table = Table({"load": 1.5}, "axis.toml")
    assert [read_factors(table, nuts).contact for nuts in range(1, 6)] == [1, 0.81, 0.72, 0.66, 0.61]
    assert read_factors(Table({"load": 1.5, "contact": 1}, "axis.toml"), 2).contact == 1


def test_the_load_factor_has_no_default():
    with pytest.raises(InputError, match="vibration and shock.*Usual values"):
        read_factors(Table({}, "axis.toml", "factors"), 1)


@pytest.mark.parametrize(
    ("factor", "speed_m_s", "band"),
    [(1, 0.25, None), (1, 0.26, "1.2 to 1.5"), (1.2, 1, None), (1.9, 5, "2 to 3.5"), (2, 5, None)],
)
def test_a_load_factor_below_its_band_is_noticed(factor, speed_m_s, band):
    bands = [list(band) for band in find_part("SLF25").load_factor_bands]
    warning = load_factor_doubt(bands, factor, speed_m_s)
    assert warning is None if band is None else band in warning


def test_the_command_filters(cli):
    def models(*options):
        return [part["model"] for part in cli("catalog", "--json", *options).json["parts"]]

    assert models("--maker", "hiwin", "--size-mm", 20) == ["FBR20", "FBL20"]
    assert models("--series", "slf", "--series", "lt", "--min-ct", 1700) == ["SLF50", "LT80", "LT100"]
    assert models("--kind", "bush", "--min-c", 6000) == ["TK40", "TK50"]
    assert models("--catalog", ACME, "--maker", "acme") == ["AS20"]
    assert "No part matches" in cli("catalog", "--size-mm", 7).out
    assert "Choose from HIWIN, NB, TBI, THK" in cli("catalog", "--maker", "TIB").err


def test_the_command_shows_corrections_and_factors(cli):
    shown = cli("catalog", "slt", "40").out
    assert "ma2_kgfm: printed 264.34, used 246.34" in shown
    assert "Both use the lower." in shown
    assert "P2, clearance -22 to -14 µm" in shown
    assert cli("catalog", "SLF25", "--json").json["catalog_ratings"]["c_kgf"] == 1003
    assert "up to 0.3 m/s" in cli("catalog", "--factors").out


def test_every_part_is_listed_and_each_series_can_be_shown(cli):
    assert {part.model for part in all_parts()} <= set(cli("catalog").out.split())
    for part in {part.series: part for part in all_parts()}.values():
        assert f"{part.maker} {part.model}" in cli("catalog", part.model).out
