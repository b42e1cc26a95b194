from support.walkthrough import run_walkthrough


def test_a_fatigue_campaign_runs_as_it_is_printed(tmp_path):
    run_walkthrough("walkthrough-lab.md", tmp_path)
    assert {"campaign.csv", "lives-report.html", "S-01-report.html"} <= {
        path.name for path in tmp_path.iterdir()
    }
