from support.walkthrough import run_walkthrough


def test_choose_a_spline_and_check_it_against_a_trace(tmp_path):
    run_walkthrough("walkthrough-design.md", tmp_path)
    assert "SLF25 passes" in (tmp_path / "sheet.html").read_text(encoding="utf-8")
