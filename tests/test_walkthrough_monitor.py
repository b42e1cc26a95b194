from support.walkthrough import run_walkthrough


def test_the_commands_of_the_page_run_as_printed(tmp_path):
    run_walkthrough("walkthrough-monitor.md", tmp_path)
    assert (tmp_path / "sim" / "splinelife-data" / "totals.a").exists()
