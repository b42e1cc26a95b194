"""The runner of the walkthroughs, which must notice a page that has gone stale."""

import pytest

from support.walkthrough import run_walkthrough

LIFE = "```console\n$ splinelife life --c 1000 --load 100 \\\n  --fw 1 {}\n{}\n```\n"


@pytest.fixture
def follow(tmp_path):
    def run(text):
        (tmp_path / "page.md").write_text(text, encoding="utf-8")
        return run_walkthrough(tmp_path / "page.md", tmp_path)

    return run


@pytest.mark.parametrize(
    ("page", "words"),
    [
        (LIFE.format("", "Life at 90 % 50,001 km"), "did not print"),
        (LIFE.format("", "Life at ...\nFactors ..."), "did not print"),
        (LIFE.format("--target-km 60000", ""), "ended with 6"),
        ("```sh\nsplinelife catalog\n```\n", "not in a console block"),
        ("<!-- excerpt docs/examples/arm-duty.toml -->\n```toml\nmass_kg = 31\n```\n", "lacks the line"),
    ],
)
def test_a_stale_page_fails(follow, page, words):
    with pytest.raises(AssertionError, match=words):
        follow(page)


def test_a_page_with_a_simulator_in_the_background(follow):
    transcript = follow(
        "```console\n$ cp docs/examples/arm-axis.toml axis.toml\n```\n"
        '<!-- edit axis.toml -->\n```toml\nname = "quill"\n```\n'
        "<!-- background -->\n```console\n$ splinelife simulate --state sim --axis axis.toml\n"
        "A simulated controller listens at socket://127.0.0.1:7700...\n```\n"
        "<!-- retry -->\n```console\n$ splinelife status --port socket://127.0.0.1:7700\n...quill...\n```\n"
        "<!-- stop -->\n<!-- exit 6 -->\n" + LIFE.format("--target-km 60000", "Life at 90 % 50,000 km")
    )
    assert [command.split()[1] for command, _ in transcript[1:]] == ["status", "simulate", "life"]
