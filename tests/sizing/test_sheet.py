"""The calculation sheet, followed as a reviewer would: from its printed numbers alone."""

import html
import json
import math
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from splinelife.report.sheet import sheet_html
from splinelife.sizing.assess import assess
from splinelife.sizing.duty import read_duty
from splinelife.sizing.loads import PlannedLoads
from support import ROOT

EXAMPLES = ROOT / "docs" / "examples"
FIXTURES = Path(__file__).parent / "fixtures"
KEYS = {
    "·": "*",
    "−": "-",
    "²": "**2",
    "³": "**3",
    "⁴": "**4",
    "^": "**",
    "√": "sqrt",
    "∛": "cbrt",
    "°": "*pi/180",
}
FUNCTIONS = {name: getattr(math, name) for name in ("sqrt", "cbrt", "cos", "pi")} | {"π": math.pi}


def calculate(numbers):
    return eval(numbers.translate(str.maketrans(KEYS)), dict(FUNCTIONS))


def text(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", markup.replace("<sub>", "_"))).split())


def rows(page, name):
    table = re.search(rf'<table id="{name}".*?</table>', page, re.S)
    found = re.findall(r"<tr.*?</tr>", table[0], re.S)[1:] if table else []
    return [[text(cell) for cell in re.findall(r"<td.*?</td>", row)] for row in found]


def follow(page):
    """Recompute each step. Returns the margins, and how many steps had numbers."""
    margins, worked = [], 0
    for step in re.findall(r'<tr class="step.*?</tr>', page, re.S):
        result = calculate(re.search(r'class="result">(.*?)<', step)[1])
        if numbers := re.search(r'class="numbers">(.*?)<', step):
            tolerance = 0.01 if "≈" in step else 5e-4
            assert calculate(text(numbers[1])) == approx(result, rel=tolerance, abs=1e-9), text(step)
            worked += 1
        if "Margin" in step:
            margins.append(result)
    return margins, worked


@pytest.fixture
def sheet(cli, tmp_path):
    def write(*args):
        outcome = cli("size", *args, "-o", tmp_path / "sheet.html", "--json")
        assert outcome.code in (0, 6), outcome.err
        return (tmp_path / "sheet.html").read_text(encoding="utf-8"), json.loads(outcome.out)

    return write


@pytest.mark.parametrize(
    "args",
    [
        (EXAMPLES / "arm-duty.toml",),
        (EXAMPLES / "arm-duty.toml", "--method", "shortcut", "--hollow", "--reliability", 97),
        (EXAMPLES / "arm-duty.toml", "--model", "LT25"),
        (EXAMPLES / "lift-duty.toml",),
        (EXAMPLES / "lift-duty.toml", "--model", "FBR32"),
        (FIXTURES / "arm_own_weight.toml", "--model", "SLF30"),
        (FIXTURES / "z_theta.toml", "--model", "SLF16"),
    ],
)
def test_every_step_follows_from_its_numbers_and_ends_at_the_margins(sheet, args):
    page, result = sheet(*args)
    margins, worked = follow(page)
    assert margins == approx([check["margin"] for check in result["checks"] if check["margin"]], rel=1e-4)
    assert worked > len(margins) > 0


def test_a_measured_sheet(sheet, write):
    lines = "".join(f"{mm},294.3,8.829\n" for mm in range(301))
    log = write(f"position_mm,load_n,torque_nm\n{lines}", "run.csv")
    page, result = sheet(EXAMPLES / "arm-duty.toml", "--log", log, "--axis", EXAMPLES / "arm-axis.toml")
    assert follow(page)[0][0] == approx(result["checks"][0]["margin"], rel=1e-4)
    assert "arm-duty.toml, arm-axis.toml, run.csv" in page


SHAPES = st.sampled_from(
    ["0", "{0}", "-{0}", "[{0}, 1]", "[-1, {0}]", "{{ sine = {0} }}", "{{ half_sine = {0} }}"]
)
MOUNTINGS = {
    'type = "direct"': "arm_mm = 40\noffset_mm = -25\nheight_mm = 60",
    'type = "lever"\nforce = "radial"\narm_mm = 70': "offset_mm = 25",
    'type = "lever"\nforce = "axial"\narm_mm = 70\ndrive_arm_mm = 15': "arm_mm = -30",
    'type = "overhung"\nspan_mm = 180\noverhang_mm = 20': "offset_mm = 25\nheight_mm = 60",
}


@st.composite
def duties(draw):
    def maybe(*lines):
        return draw(st.sampled_from(["", *lines]))

    mounting, mass = draw(st.sampled_from(list(MOUNTINGS.items())))
    ends = draw(st.sampled_from(["fixed-free", "fixed-fixed", "fixed-supported", "supported-supported"]))
    lines = [
        *(
            "[spline]",
            'model = "SLF25"',
            maybe("nuts = 2"),
            maybe("preload_n = 400"),
            "[factors]",
            "load = 1.3",
        ),
        *("[mounting]", mounting, "[operation]", "mean_speed_m_s = 0.3"),
        *("[target]", "life_h = 900", "deflection_mm = 1", "slope_rad = 0.01"),
        *("[shaft]", f'ends = "{ends}"', "span_mm = 350", "rpm = 800", maybe("hollow = true")),
        *(maybe("uniform_n_per_mm = 0.2"), maybe("point_n = 900"), maybe("bending_nm = 30")),
        "" if "axial" in mounting else maybe("own_weight = true"),
        maybe(f"[[mass]]\nmass_kg = 4\n{mass}"),
    ]
    has_mass = bool(lines[-1])
    for position in ([0, 250], [250, 40], [40, 40])[: draw(st.integers(1, 3))]:
        lines += [
            "[[phase]]",
            f"position_mm = {position}",
            maybe("acceleration_m_s2 = -14") if has_mass else "",
        ]
        for key, size in (("load_n", 300), ("moment_nm", 6), ("torque_nm", 9)):
            lines.append(f"{key} = {draw(SHAPES).format(size)}")
    return "\n".join(lines)


@settings(max_examples=15)
@given(duties(), st.sampled_from(["exact", "shortcut"]))
def test_any_duty_can_be_followed(tmp_path_factory, source, method):
    path = tmp_path_factory.getbasetemp() / "any-duty.toml"
    path.write_text(source)
    duty = read_duty(path)
    loads = PlannedLoads(duty)
    result = assess(duty, loads, method)
    margins, _ = follow(sheet_html(duty, loads, result, []))
    assert margins == approx([check.margin for check in result.checks if check.margin], rel=1e-4)


def test_each_rating_has_its_source_and_only_used_corrections_are_listed(sheet, arm, lift, write):
    page, _ = sheet(write(arm.read_text().replace("[factors]", "c0_n = 15000\n[factors]")))
    sources = {row[0]: (row[2], row[4]) for row in rows(page, "ratings")}
    assert sources["C"] == ("9836.1", "catalogue: 1003 kgf")
    assert sources["C_0"] == ("15000", "your file")
    assert sources["Z"] == ("1477.3", "catalogue, corrected")
    assert [row[:3] for row in rows(page, "corrections")] == [["α", "40", "50"], ["Z", "18466.3", "1477.3"]]
    assert [row[0] for row in rows(sheet(lift)[0], "corrections")] == ["Z"]


def test_a_users_text_stays_text(sheet, lift, write):
    hostile = lift.read_text().replace('"lift"', '"<b>"').replace("platform", "<i>").replace('"up"', '"<u>"')
    page, _ = sheet(write(hostile))
    assert not re.search("<[biu]>", page) and "&lt;u&gt;" in page


def test_the_sheet_replaces_no_other_file(cli, arm, write):
    path = write(arm.read_text())
    assert cli("size", path, "-o", path).code == 2
    assert path.read_text() == arm.read_text()
