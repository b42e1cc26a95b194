"""Every bundled row is checked against its neighbours and against mechanics. Exceptions are named."""

import csv
import math
from itertools import pairwise

import pytest

from splinelife.catalog import all_parts, find_maker, find_part
from support import reference_case

KGF = 9.80665
PARTS = all_parts()
SHAFTS = [(p, s) for p in PARTS for s in (p.solid, p.hollow) if s and p.kind == "spline"]


def tbi(*sizes):
    return {f"{series}{size}" for series in ("SLF", "SLT") for size in sizes}


def outside(ratios, low, high):
    return {model for model, ratio in ratios if not low <= ratio <= high}


def test_every_series_is_complete():
    counts = {}
    for part in PARTS:
        counts[part.series] = counts.get(part.series, 0) + 1
        assert part.model == f"{part.series}{part.size_mm:g}"
    assert counts == {
        "SLF": 10,
        "SLT": 10,
        "FBR": 4,
        "FBL": 4,
        "LBS": 12,
        "LBST": 11,
        "LBF": 10,
        "LT": 15,
        "TK": 9,
    }


def test_ratings_grow_with_size():
    flat, falling = set(), set()
    for small, large in pairwise(PARTS):
        if small.series != large.series:
            continue
        assert small.size_mm < large.size_mm
        for key in ("c_n", "c0_n", "ct_nm", "c0t_nm", "ma1_nm", "ma2_nm"):
            before, after = getattr(small, key), getattr(large, key)
            if before and after <= before:
                (flat if after == before else falling).add((large.model, key))
    assert flat == {(model, key) for model in tbi(8) for key in ("c_n", "c0_n", "ma1_nm")}
    # LBF60 has the ratings of the long nut LBST60.
    assert falling == {("LBF70", key) for key in ("c0_n", "c0t_nm", "ma1_nm", "ma2_nm")}


def test_static_ratings_are_in_proportion_to_dynamic_ones():
    assert not outside(((p.model, p.c0_n / p.c_n) for p in PARTS), 1.2, 2.2)
    assert not outside(((p.model, p.c0t_nm / p.ct_nm) for p in PARTS if p.kind == "spline"), 0.8, 2.5)


def test_k_agrees_with_c0_over_ma():
    def ratios(nuts):
        rated = [p for p in PARTS if p.moment_factor(nuts)]
        return [(p.model, p.moment_factor(nuts) * p.moment_rating_nm(nuts) * 1000 / p.c0_n) for p in rated]

    thk = {"LBS6", "LBS8", "LBS10", "LBS15", "LBF15"}
    assert outside(ratios(1), 0.77, 1.2) == thk | tbi(6, 8, 50)
    assert outside(ratios(2), 0.77, 1.2) == thk
    for model in thk | tbi(6, 8, 50):
        assert any("C0/MA" in doubt for doubt in find_part(model).doubts)
    without_k = {p.model for p in PARTS if p.maker in ("TBI", "THK") and not p.k1_per_mm}
    assert without_k == {"LBST60"}


def test_torque_factor_agrees_with_the_ratings():
    def ratios(maker):
        rated = [p for p in PARTS if p.maker == maker and p.geometry_n_per_nm]
        return [(p.model, p.geometry_n_per_nm * p.ct_nm / p.c_n) for p in rated]

    assert not outside(ratios("TBI"), 1.25, 1.57)
    assert outside(ratios("THK"), 0.83, 1) == {"LBS100", "LT4", "LT5", "LT6", "LT10", "LT13"}


def test_sections_agree_with_the_diameter():
    ratios = []
    for part, shaft in SHAFTS:
        ring_mm4 = math.pi * (part.size_mm**4 - shaft.bore_mm**4) / 64
        radius_mm = part.size_mm / 2
        values = shaft.i_mm4, shaft.ip_mm4 / 2, shaft.z_mm3 * radius_mm, shaft.zp_mm3 * radius_mm / 2
        ratios += [(part.model, value / ring_mm4) for value in values]
        assert shaft.bore_mm < shaft.root_diameter_mm < part.size_mm < part.ball_circle_mm
        assert part.ball_circle_mm < part.nut_diameter_mm < part.nut_length_mm
    assert len(SHAFTS) == 56
    assert outside(ratios, 0.87, 1) == tbi(30)
    assert not outside(ratios, 0.8, 1)


def test_shaft_masses_agree_with_the_diameter():
    ratios = [
        (part.model, shaft.mass_kg_m / (7.85e-3 * math.pi / 4 * (part.size_mm**2 - shaft.bore_mm**2)))
        for part, shaft in SHAFTS
        if shaft.mass_kg_m
    ]
    assert outside(ratios, 0.89, 1.07) == tbi(13, 25)


def test_preloads_and_accuracy_grades_are_in_order():
    for part in all_parts(makers=["TBI"]):
        assert [p.grade for p in part.preloads] == ["P0", "P1", "P2"][: 2 if part.size_mm <= 13 else 3]
        assert all(a.clearance_um > b.clearance_um for a, b in pairwise(part.preloads))
        for _, grades in part.accuracy_um:
            assert all(a[1] > b[1] for a, b in pairwise(grades))
        flanged = part.series == "SLF" and part.size_mm != 13
        assert ("flange squareness" in dict(part.accuracy_um)) == flanged


def test_each_maker_has_its_own_bands():
    four = ((0.25, 1, 1.2), (1, 1.2, 1.5), (2, 1.5, 2), (None, 2, 3.5))
    assert find_part("SLF25").load_factor_bands == find_part("FBL16").load_factor_bands == four
    assert find_part("TK25").load_factor_bands == ((15 / 60, 1, 1.5), (60 / 60, 1.5, 2), (None, 2, 3.5))
    assert find_maker("japanese").load_factor_bands == ((0.3, 1, 1.5), (1, 1.5, 2), (None, 2, 4))
    assert find_part("LT20").load_factor_bands == ()


@pytest.mark.parametrize("name", ["thk_ball_splines.csv", "nb_topball_tk.csv"])
def test_rows_match_the_third_party_tables(name):
    columns = {
        "C_N": "c_n",
        "C0_N": "c0_n",
        "C_kN": "c_n",
        "C0_kN": "c0_n",
        "CT_Nm": "ct_nm",
        "C0T_Nm": "c0t_nm",
        "MA1_Nm": "ma1_nm",
        "MA2_Nm": "ma2_nm",
        "K1_per_mm": "k1_per_mm",
        "K2_per_mm": "k2_per_mm",
        "dp_mm": "ball_circle_mm",
        "rows_i": "rows",
        "alpha_deg": "contact_angle_deg",
    }
    rows = list(csv.DictReader(reference_case(f"ratings/{name}").read_text().splitlines()))
    assert len(rows) in (48, 9)
    for row in rows:
        part = find_part(row["model"])
        for column in row.keys() & columns:
            expected = float(row[column]) * (1000 if "kN" in column else 1) if row[column] else None
            assert getattr(part, columns[column]) == pytest.approx(expected)


def test_third_party_ratings_say_so():
    for part in PARTS:
        marked = any("check against your part's data sheet" in doubt for doubt in part.doubts)
        assert marked == (part.maker in ("THK", "NB"))


# The misprints in the tables. Those in formulas and examples are in tests/sizing/test_misprints.py.


def test_tbi_column_z_holds_second_moments():
    assert find_part("SLF20").solid.z_mm3 == pytest.approx(748.5, abs=0.05)
    assert find_part("SLF25").solid.z_mm3 == pytest.approx(1477.3, abs=0.05)
    for part in all_parts(makers=["TBI"]):
        printed = {c.key: c.printed for c in part.corrections}
        for key, shaft in (("z_mm3", part.solid), ("hollow_z_mm3", part.hollow)):
            assert printed[key] == pytest.approx(shaft.ip_mm4 - shaft.i_mm4, abs=0.02)
            assert shaft.z_mm3 == pytest.approx(printed[key] / (part.size_mm / 2), abs=0.006)


def test_tbi_k_rows_12_and_13_belong_to_sizes_13_and_16():
    for model, factors in (("SLF13", (0.326, 0.043)), ("SLF16", (0.211, 0.032))):
        part = find_part(model)
        assert (part.moment_factor(1), part.moment_factor(2)) == factors
        assert part.c0_n / part.ma2_nm / 1000 == pytest.approx(factors[1], abs=0.001)
        assert any("SLF12" in note for note in part.notes)


def test_tbi_k_for_sizes_6_and_8_stays_as_printed():
    for part in map(find_part, tbi(6, 8)):
        assert (part.moment_factor(1), part.moment_factor(2)) == (0.434, 0.055)
        assert "0.577" in part.doubts[0]


def test_tbi_series_share_the_lower_rating_where_they_differ():
    assert find_part("SLF30").c0_n == find_part("SLT30").c0_n == pytest.approx(1960 * KGF)
    assert find_part("SLF40").ma2_nm == find_part("SLT40").ma2_nm == pytest.approx(246.34 * KGF)
    assert ("c0_kgf", 1980) in [(c.key, c.printed) for c in find_part("SLF30").corrections]
    assert ("ma2_kgfm", 264.34) in [(c.key, c.printed) for c in find_part("SLT40").corrections]
    for slf, slt in zip(all_parts(series=["SLF"]), all_parts(series=["SLT"]), strict=True):
        assert slf.catalog_ratings == slt.catalog_ratings


def test_tbi_contact_angle_is_that_of_the_worked_example():
    assert find_part("SLF25").n_per_nm * 4.4145 == pytest.approx(990.2 - 735.8, abs=0.1)


def test_hiwin_has_three_rows_in_every_size():
    for part in all_parts(makers=["HIWIN"]):
        assert (part.rows, part.contact_angle_deg) == (3, 70)
        assert part.n_per_nm == pytest.approx(part.c_n / part.ct_nm, rel=0.04)


def test_nb_load_ratios_have_decimal_points():
    ratios = [dict(find_part(model).dimensions)["best_load_ratio"] for model in ("TK8", "TK16", "TK20")]
    assert ratios == [1.414, 1.463, 1.28]


def test_thk_doubtful_rows_stay_as_printed():
    assert find_part("LBS100").ct_nm == 5190
    assert any("5910" in doubt for doubt in find_part("LBS100").doubts)
    assert find_part("LBS10").n_per_nm == pytest.approx(1620 / 7.02)
