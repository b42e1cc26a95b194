"""Prometheus's own tools judge the metrics and the alert rules."""

import json
import re
import subprocess

import pytest

from splinecore.status import ALARMS
from splinelife.serve import alert_rules
from support import ROOT, need_program

BOARD = {"axis": "arm", "port": "COM3", "instance": "pc:8770", "job": "plant"}
# The alarm, its alert, the severity, and the minutes that it must last. Only lube_soon has none.
ALERTS = [
    ("lube_due", "RelubricationDue", "critical", 0),
    ("life_warning", "LifeWarning", "warning", 0),
    ("life_exceeded", "LifeExceeded", "critical", 0),
    ("overload", "Overload", "critical", 0),
    ("sensor_fault", "SensorFault", "critical", 1),
    ("history_lost", "HistoryLost", "critical", 0),
    ("position_fault", "PositionFault", "critical", 0),
    ("uncalibrated", "Uncalibrated", "critical", 5),
    ("not_configured", "NotConfigured", "critical", 5),
    ("storage_fault", "StorageFault", "critical", 0),
    ("record_damaged", "RecordDamaged", "warning", 0),
    ("newer_format", "NewerFormat", "critical", 0),
    ("history_behind", "HistoryBehind", "critical", 0),
    ("no_travel", "NoTravel", "warning", 0),
    ("no_load", "NoLoad", "warning", 0),
    ("short_stroke", "ShortStroke", "warning", 0),
    ("unsaved", "Unsaved", "warning", 0),
    ("counting_stopped", "CountingStopped", "warning", 0),
]


def promtool(*args, **options):
    done = subprocess.run(
        [need_program("promtool"), *args], capture_output=True, encoding="utf-8", timeout=60, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def series(name, labels):
    return name + "{" + ",".join(f"{key}={json.dumps(value)}" for key, value in labels.items()) + "}"


def case(inputs, alert, severity, labels, firing, quiet):
    """A unit test: at the `firing` minutes this alert fires and no other, and at the `quiet` ones none does."""
    state = {"alertname": f"Splinelife{alert}", "alertstate": "firing", "severity": severity}
    fired = [{"labels": series("ALERTS", labels | state), "value": 1}]
    return {
        "interval": "1m",
        "input_series": [{"series": name, "values": values} for name, values in inputs.items()],
        "promql_expr_test": [
            {"expr": 'ALERTS{alertstate="firing"}', "eval_time": f"{minute}m", "exp_samples": samples}
            for minutes, samples in ((firing, fired), (quiet, []))
            for minute in minutes
        ],
    }


@pytest.fixture
def passes(tmp_path):
    def run(*cases):
        (tmp_path / "alerts.yml").write_text(alert_rules(), encoding="utf-8")
        (tmp_path / "test.yml").write_text(json.dumps({"rule_files": ["alerts.yml"], "tests": cases}))
        return "SUCCESS" in promtool("test", "rules", "test.yml", cwd=tmp_path)

    return run


def test_promtool_passes_the_metrics(plant, markup):
    plant.add("a", markup).run_arm()
    plant.add("b", markup)
    plant.add("blank")
    plant.add("absent").plugged = False
    plant.poll()
    text = plant.get("/metrics").text
    assert "splinelife_life_used_ratio{" in text
    assert promtool("check", "metrics", input=text) == ""


def test_every_alarm_that_needs_action_fires_its_alert_and_resolves(passes):
    assert {alarm for alarm, *_ in ALERTS} == {*ALARMS, "history_behind"} - {"lube_soon"}
    cases = []
    for alarm, alert, severity, wait in ALERTS:  # raised from minute 2 to minute 9
        inputs = {
            series("splinelife_alarm", BOARD | {"alarm": name}): "0 0 1x7 0 0" if name == alarm else "0x11"
            for name in (*ALARMS, "history_behind")
        }
        cases.append(case(inputs, alert, severity, BOARD | {"alarm": alarm}, (2 + wait, 9), (1 + wait, 10)))
    assert passes(*cases)


def test_silence_fires_after_two_minutes_and_a_short_break_resolves_nothing(passes):
    lost, target = BOARD | {"alarm": "history_lost"}, {"instance": "pc:8770", "job": "plant"}
    up, by_name = series("splinelife_up", BOARD), target | {"job": "splinelife"}
    down = {series("up", target): "1 0x20", up: "1 stale", 'up{job="other",instance="pc:9100"}': "0x20"}
    assert passes(
        case({up: "1 0 1 0 0 0 0 1"}, "BoardSilent", "critical", BOARD, (5, 6), (1, 2, 4, 7)),
        case(
            {series("splinelife_alarm", lost): "1 stale _ _ 1 0"},
            "HistoryLost",
            "critical",
            lost,
            range(5),
            [5],
        ),
        case(down, "ServeDown", "critical", target, (3, 20), (0, 2)),
        case({series("up", by_name): "0x5"}, "ServeDown", "critical", by_name, [2], [1]),
    )


def test_an_alert_names_the_axis_or_else_the_port(passes, markup):
    def silent(labels, who):
        texts = {
            "summary": f"{who}: the board is silent",
            "description": "Check the power and the cable of COM3 on pc:8770.",
        }
        expected = {"exp_labels": labels | {"severity": "critical"}, "exp_annotations": texts}
        return {
            "interval": "1m",
            "input_series": [{"series": series("splinelife_up", labels), "values": "0x5"}],
            "alert_rule_test": [
                {"alertname": "SplinelifeBoardSilent", "eval_time": "3m", "exp_alerts": [expected]}
            ],
        }

    nameless = {key: value for key, value in BOARD.items() if key != "axis"}
    assert passes(silent(BOARD | {"axis": markup}, markup), silent(nameless, "COM3"))


def test_the_docs_list_every_alert():
    text = (ROOT / "docs" / "serve.md").read_text(encoding="utf-8")
    assert set(re.findall(r"alert: (\w+)", alert_rules())) == set(re.findall(r"`(Splinelife\w+)`", text))
