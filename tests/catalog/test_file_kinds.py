"""A file of the wrong kind, or in a legacy code page, is named as such."""

import pytest

from support import ROOT

EXAMPLES = ROOT / "docs" / "examples"
ACME = ROOT / "tests" / "catalog" / "fixtures" / "acme.toml"
NAMES = [("Рука", "cp1251"), ("机械臂", "gbk"), ("Ramię", "cp1250")]


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (("size", EXAMPLES / "arm-axis.toml"), "is an axis file, not a duty file"),
        (("select", ACME), "is a catalogue, not a duty file"),
        (("catalog", "--catalog", EXAMPLES / "arm-duty.toml"), "is a duty file, not a catalogue"),
    ],
)
def test_the_wrong_kind(cli, args, words):
    outcome = cli(*args)
    assert outcome.code == 2 and words in outcome.err


@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_a_duty_in_a_code_page(cli, tmp_path, name, encoding):
    text, path = (EXAMPLES / "arm-duty.toml").read_text(), tmp_path / "duty.toml"
    path.write_text(text.replace('"out"', f'"{name}"'), encoding=encoding)
    assert cli("size", path).err.count("is not UTF-8") == 1
    assert cli("select", path, "--series", "SLF").err.count("is not UTF-8") == 1
    path.write_text(f"# {name}\n{text}", encoding=encoding)
    assert cli("size", path).err == ""


@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_a_catalogue_in_a_code_page(cli, tmp_path, name, encoding):
    path = tmp_path / "acme.toml"
    path.write_text(ACME.read_text().replace('"AS"', f'"{name}"'), encoding=encoding)
    for args in (
        ("catalog",),
        ("catalog", name),
        ("life", "--model", "AS20", "--load", 1, "--fw", 1),
        ("select", EXAMPLES / "arm-duty.toml", "--maker", "Acme", "--target-km", 1e9),
    ):
        assert cli(*args, "--catalog", path).err.count("is not UTF-8") == 1


def test_a_code_page_that_breaks_the_syntax(cli, tmp_path):
    """The second byte of this character is a backslash."""
    (tmp_path / "duty.toml").write_text('name = "ソ"', encoding="shift_jis")
    assert "save it as UTF-8" in cli("size", tmp_path / "duty.toml").err
