"""The docs against the product: links lead somewhere, and the public surface is listed."""

import argparse
import importlib
import re

import pytest

import splinelife
from splinecore.status import ALARMS
from splinelife.cli import COMMANDS
from splinemon import Monitor
from support import ROOT, axes

PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def page(name):
    return PAGES[ROOT / "docs" / name]


def anchors(text):
    return {
        re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        for title in re.findall(r"^#+ (.*)", text, re.M)
    }


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", PAGES[path]):
        name, _, anchor = link.partition("#")
        target = (path.parent / name).resolve() if name else path
        if not target.exists() or (anchor and anchor not in anchors(PAGES[target])):
            broken.append(link)
    assert broken == []


def test_the_readme_links_every_page():
    assert [path.name for path in PAGES if f"docs/{path.name}" not in PAGES[ROOT / "README.md"]] == [
        "README.md"
    ]


@pytest.mark.parametrize("name", [name for group in COMMANDS.values() for name in group])
def test_every_command_and_option_is_documented(name):
    parser = argparse.ArgumentParser(add_help=False)
    importlib.import_module(f"splinelife.cli.{name}").add_arguments(parser)
    text = "".join(PAGES.values())
    options = re.findall(r"--[a-z][\w-]*", parser.format_usage())
    assert f"`{name}`" in page("commands.md")
    assert [option for option in options if not re.search(rf"{option}(?![\w-])", text)] == []


def test_every_status_key_alarm_and_python_name_is_documented():
    assert [key for key in Monitor(axes.settings()).status() if f"`{key}`" not in page("commands.md")] == []
    assert [alarm for alarm in ALARMS if f"| `{alarm}`" not in page("maintenance.md")] == []
    assert [name for name in splinelife.__all__ if name not in page("python-api.md")] == []
