import math

import openpyxl
import pytest
from pytest import approx

# NIST/SEMATECH e-Handbook of Statistical Methods, 8.4.1.3: 20 units, 10 of them still running at 500 h.
FAILURES = (54, 187, 216, 240, 244, 335, 361, 373, 375, 386)
CAMPAIGN = "specimen,life_km,status,load_n,model,c_n,closed,note,format\n"
HAZARD = -math.log(0.9)


def nist(header="life_h,failed,count", row="{},{},{}", marks=(1, 0)):
    rows = [(life, marks[0], 1) for life in FAILURES] + [(500, marks[1], 10)]
    return header + "\n" + "".join(row.format(life, mark, count) + "\n" for life, mark, count in rows)


@pytest.fixture
def fit(cli, tmp_path):
    def run(content, *options):
        (tmp_path / "lives.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli("weibull", tmp_path / "lives.csv", "--json", *options)

    return run


def check_nist(result):
    assert (result["shape"], result["scale"], result["b10"]) == approx((1.72080, 606.53, 164.02), rel=1e-4)
    assert (result["b10_lower"], result["b10_upper"]) == approx((59.85, 271.95), rel=1e-3)
    assert (result["failures"], result["suspensions"]) == (10, 10)


SPELLINGS = {
    "plain": nist(),
    "utf-16": nist().replace(",", "\t").encode("utf-16"),
    "german": nist("Lebensdauer [h];Zustand;Anzahl", "{},0;{};{}", ("Ausfall", "Durchläufer")).encode(
        "cp1252"
    ),
    "title and blank rows": "Life test 7,,\nDate,2024,\n\n" + nist().replace("\n", "\n,,\n").upper(),
    "letters": nist("Time to failure,F/S,Qty", marks="FS"),
    "words": nist("Specimen,Hours,Status,Count", "A,{},{},{}", ("Failed", "Run-out")),
    "censored flag": nist("life,censored,count", marks=(0, 1)),
    "yes and no": nist(marks=("yes", "no")),
    "floats": nist(row="{}.0,{}.0,{}.0"),
    "units row": nist("life,failed,count\nh,-,-"),
    "summary": nist() + "Mean,,2\n\nParameter,Value\nshape,3\n",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling(name, fit):
    check_nist(fit(SPELLINGS[name]).json)


def test_workbook(cli, tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Lives"],
        [],
        ["Life", "Failed", "Count"],
        *([n, True, 1] for n in FAILURES),
        [500, False, 10],
    ]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    check_nist(cli("weibull", tmp_path / "a.xlsx", "--json").json)


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        (nist("life,censor,count", marks=(0, 1)), "--failed", "--failed 0"),
        (nist(marks=("pitting", "ok")), "'pitting'", "--failed Pitting"),
        (nist("life,dead,count"), "2 'dead' may tell failures", "--status dead --failed 1"),
        (nist("life,failed,n"), "may be a count", "--count n"),
        (nist("x,failed,count"), "no column of lives", "--life x"),
        (nist("hours,cycles,failed,count", "{},7,{},{}"), "1 'hours' or 2 'cycles'", "--life 1"),
        (nist("life,failed,count,load", "{},{},{},5"), "--load-unit", "--load-unit kN"),
    ],
    ids=lambda value: value[:16],
)
def test_doubt_stops_and_the_remedy_works(text, message, remedy, fit):
    assert fit(text).code == 2 and message in fit(text).err
    check_nist(fit(text, *remedy.split()).json)


@pytest.mark.parametrize(
    "row", [",1,1", "abc,1,1", "-5,1,1", "0,1,1", "inf,1,1", "5,,1", "5,2,1", "5,1,1.5", "5,1,1,1"]
)
@pytest.mark.parametrize("line", [2, 7, 13])
def test_a_bad_row_is_never_dropped(row, line, fit):
    lines = nist().splitlines()
    lines.insert(line - 1, row)
    outcome = fit("\n".join(lines))
    assert outcome.code == 2 and f"line {line} " in outcome.err


def test_a_specimen_may_be_named_like_a_summary(fit):
    assert fit("specimen,life,status\nMax,10,failed\n# 2,20,failed\nC,30,failed\n").json["failures"] == 3


@pytest.mark.parametrize(
    ("name", "unit"), [("Hours", "h"), ("time", None), ("Cycles to failure", "cycles"), ("Life [KM]", "km")]
)
def test_unit_of_the_lives(name, unit, fit):
    assert fit(f"{name},failed\n10,1\n20,1\n").json["unit"] == unit


def test_thousands_or_decimals(fit):
    text = "life_km;failed\n6.700;1\n9.120;1\n"
    assert "may be 6.7 or 6700" in fit(text).err
    assert 6700 < fit(text, "--decimal", "comma").json["scale"] < 9120


def test_lone_column_with_decimal_commas(fit):
    outcome = fit("life\n17,88\n28,92\n33\n")
    assert outcome.json["scale"] == fit("life\n17.88\n28.92\n33\n").json["scale"]
    assert "every row counts as a failure" in outcome.err


def test_no_failures_give_a_bound(fit):
    result = fit("life_km,status,count\n1000,suspended,6\n").json
    assert result["b10_lower"] == approx(1000 * (6 * HAZARD / -math.log(0.05)) ** 0.9)
    assert (result["method"], result["shape"]) == ("fixed_slope", approx(10 / 9))
    assert result["b10"] is result["scale"] is result["b10_upper"] is None


def test_one_failure_at_a_stated_slope(fit):
    result = fit("life_km,status\n300,failed\n400,suspended\n", "--slope", 2).json
    assert result["scale"] == approx(500)
    assert result["b10_lower"] == approx(500 * math.sqrt(HAZARD * 2 / 9.4877), rel=1e-4)  # χ², 4 degrees


def test_equal_failures_show_no_slope(fit):
    assert fit("life_km,failed\n300,1\n300,1\n").json["method"] == "fixed_slope"


def campaign(model="SLF25"):
    """NIST's lives as km at 2,000 N, but every second specimen ran eight times as far at half the load."""
    rows = [(life, "failed") for life in FAILURES] + [(500, "suspended")] * 10
    return "".join(
        f"'={model}{n},{life * 8 ** (n % 2)},{status},{2000 / 2 ** (n % 2)},{model},4000,"
        f'2026-01-01T00:00:00Z,"load cell, life\nand <b>",1\n'
        for n, (life, status) in enumerate(rows)
    )


def test_campaign_is_brought_to_one_load_and_rated(fit):
    result = fit(CAMPAIGN + campaign()).json
    check_nist(result)
    c_n, c_lower_n = (2000 * (km / 50) ** (1 / 3) for km in (164.02, 59.85))
    assert (result["load_n"], result["unit"], result["warnings"]) == (2000, "km", [])
    rating = result["rating"]
    assert (rating["c_n"], rating["c_lower_n"], rating["ratio"]) == approx(
        (c_n, c_lower_n, c_n / 4000), rel=1e-4
    )
    halved = fit(CAMPAIGN + campaign(), "--at-load", 1000).json
    assert (halved["b10"], halved["rating"]) == (approx(8 * 164.02, rel=1e-4), approx(rating))


def test_models_are_not_mixed(fit):
    text = CAMPAIGN + campaign() + campaign("SLF20")
    assert "mixes models: SLF25, SLF20" in fit(text).err
    check_nist(fit(text, "--model", "slf20").json)


def test_first_specimen_of_a_campaign(fit):
    result = fit(CAMPAIGN + "1,100,suspended,2000,SLF25,9836,2026-01-01T00:00:00Z,,1\n").json
    assert result["rating"]["c_n"] is None
    assert result["rating"]["c_lower_n"] == approx(2000 * (2 * (HAZARD / -math.log(0.05)) ** 0.9) ** (1 / 3))


def test_newer_campaign_format(fit):
    assert "upgrade splinelife" in fit(CAMPAIGN + "A,100,failed,2000,SLF25,9836,,,2\n").err


def test_rating_against_the_catalogue(fit):
    rating = fit(nist("life_m,failed,count"), "--at-load", 20000, "--model", "SLF25").json["rating"]
    assert rating["ratio"] == approx(20000 * (0.16402 / 50) ** (1 / 3) / (1003 * 9.80665), rel=1e-4)


@pytest.mark.parametrize("name", ["life_h", "life_thousand_km", "life (1000 km)"])
def test_only_a_known_distance_gives_a_rating(name, fit):
    outcome = fit(nist(f"{name},failed,count"), "--at-load", 2000)
    assert outcome.json["rating"] is None and "--life-unit" in outcome.err


def test_table_for_people(cli, tmp_path):
    (tmp_path / "a.csv").write_text(CAMPAIGN + campaign())
    text = cli("weibull", tmp_path / "a.csv").out
    assert "164 km (95 %: 59.85 to 271.9 km)" in text and "10 failed, 10 suspended" in text
    assert "0.743 (95 %: 0.531 to 0.879)" in text


def test_tabs_outrank_the_spaces_in_a_name(cli, tmp_path):
    results = []
    for separator in ",\t":
        rows = [("specimen", "life_km", "status"), ("P 1", "120.5", "failed"), ("P 2", "340", "failed")]
        (tmp_path / "lives.txt").write_text("".join(separator.join(row) + "\n" for row in rows))
        results.append(cli("weibull", tmp_path / "lives.txt", "--json").json["shape"])
    assert results == [pytest.approx(2.39936 / math.log(340 / 120.5), rel=1e-4)] * 2  # the fit of two lives
