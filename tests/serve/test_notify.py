"""Notifications, against real servers on loopback."""

import json
import signal
import subprocess
import sys
import urllib.request

import pytest

from splinelife.client import connect
from splinelife.errors import LinkError
from splinelife.serve.notify.changes import Patience
from splinelife.serve.notify.notifier import Notifier
from splinelife.serve.notify.targets import read_targets
from support import axes
from support.bench import served
from support.recipients import SECRET, free_port, mail_server, mqtt_broker, until, webhook


@pytest.fixture
def hook():
    with webhook() as server:
        yield server


class Office:
    """A notifier that sends when the test says so. Each new one is a restart."""

    def __init__(self, plant, url):
        self.plant, self.warnings = plant, []
        self.notifier = Notifier(read_targets([url], [])[0], Patience(60, 60), self.warnings.append)

    def look(self, after_s=1.0):
        self.plant.poll(after_s)
        self.notifier.see(self.plant.fleet.looks(), self.plant.now_s)

    def tell(self, after_s=1.0):
        self.look(after_s)
        while self.notifier.send_next():
            pass


def overdue(plant, port="a", name="arm"):
    station = plant.add(port, name)
    station.board.correct(17_307 / 4, add=True, mean_load_n=933.92, since_lube_km=150)
    return station


def titles(hook):
    return [each["title"] for each in hook.got]


def test_one_message_for_each_change_across_restarts(plant, hook):
    station = overdue(plant)
    for _ in range(2):
        Office(plant, hook.url).tell()
    station.board.lubricated()
    for _ in range(2):
        Office(plant, hook.url).tell()
    assert titles(hook) == ["arm: alarm lube_due", "arm: lube_due has ended"]
    assert [each["type"] for each in hook.got] == ["failure", "success"]
    for text in (
        "Relubrication is due",
        "splinelife lubricated",
        "Life used: 25 %",
        "entered by hand",
        "Port: a on",
    ):
        assert text in hook.got[0]["message"]


def test_a_silent_board_is_named_though_it_has_not_answered_since_the_restart(plant, hook):
    station = plant.add("a", "arm")
    Office(plant, hook.url).tell()
    station.plugged = False
    plant.fleet.add(station.board)
    office = Office(plant, hook.url)
    office.tell()
    office.tell(59)
    assert hook.got == []
    office.tell(1)
    station.plugged = True
    office.tell()
    office.tell(60)
    assert titles(hook) == ["arm: the board is silent", "arm: the board is back"]
    assert "lost the connection" in hook.got[0]["message"] and "cable" in hook.got[0]["message"]


def test_an_axis_takes_what_was_told_with_it_to_another_port(plant, hook):
    arm, lift = overdue(plant), plant.add("b", "lift")
    office = Office(plant, hook.url)
    office.tell()
    arm.board.port, lift.board.port = "b", "a"
    plant.fleet.add(arm.board)
    plant.fleet.add(lift.board)
    office.tell()
    arm.board.lubricated()
    office.tell()
    assert titles(hook) == ["arm: alarm lube_due", "arm: lube_due has ended"]


def test_two_machines_of_one_name_are_each_told_of(plant, hook):
    overdue(plant, "a")
    overdue(plant, "b")
    Office(plant, hook.url).tell()
    assert titles(hook) == ["arm: alarm lube_due"] * 2


def test_what_could_not_be_sent_outlasts_a_restart_and_keeps_its_order(plant, hook, private_home):
    station, office = overdue(plant), Office(plant, hook.url)
    hook.status = 503
    with pytest.raises(LinkError, match="HTTP status 503"):
        office.tell()
    station.board.lubricated()
    office.look()
    hook.status = 200
    Office(plant, hook.url).tell()
    assert titles(hook) == ["arm: alarm lube_due", "arm: lube_due has ended"]
    stored = list((private_home / "notified").iterdir())
    assert stored and not any(SECRET in f"{path} {path.read_text()}" for path in stored)


@pytest.mark.parametrize("damage", ["", "[]", '{"format": 1, "told": 3}', '{"format": 2}'])
def test_a_damaged_ledger_costs_a_repeat_and_no_alarm(plant, hook, private_home, damage):
    overdue(plant)
    Office(plant, hook.url).tell()
    next((private_home / "notified").iterdir()).write_text(damage)
    office = Office(plant, hook.url)
    office.tell()
    assert len(hook.got) == 2 and "may be told again" in office.warnings[0]


def test_a_ledger_that_cannot_be_written_stops_no_message(plant, hook, private_home):
    (private_home / "notified").write_text("a file where the folder belongs")
    overdue(plant)
    office = Office(plant, hook.url)
    office.tell()
    office.tell()
    assert len(hook.got) == 1 and len(office.warnings) == 1


def test_mail_arrives_and_a_name_stays_text(plant, markup):
    overdue(plant, name=markup)
    with mail_server() as server:
        Office(plant, server.url).tell()
    (mail,) = server.got
    assert (mail["To"], mail["Subject"]) == ("fitter@example.com", f"{markup}: alarm lube_due")
    assert mail.get_content_type() == "text/plain"
    assert "Grease the nut" in mail.get_content() and f"Axis: {markup}" in mail.get_content()


@pytest.mark.skipif(sys.platform == "win32", reason="the broker is a Linux program")
def test_mqtt_arrives(plant, tmp_path):
    station = overdue(plant)
    with mqtt_broker(tmp_path) as broker:
        office = Office(plant, broker.url)
        office.tell()
        station.board.lubricated()
        office.tell()
        until(lambda: len(broker.got) == 2)
    assert "arm: alarm lube_due" in broker.got[0] and "Grease the nut" in broker.got[0]
    assert "lube_due has ended" in broker.got[1]


def test_a_trial_names_each_failure_and_no_secret(cli, hook, tmp_path):
    listed = tmp_path / "urls.txt"
    with mail_server() as server:
        wrong = server.url.replace(SECRET, f"{SECRET}x")
        closed = f"json://127.0.0.1:{free_port()}/{SECRET}"
        listed.write_bytes(f"# the fitters\r\n{hook.url}\r\n\r\n{wrong}\r\n{closed}\r\n".encode("utf-16"))
        done = cli("serve", "--notify-file", listed, "--notify-test")
    assert done.code == 3 and titles(hook) == ["splinelife: a test message"]
    assert done.out == f"Sent a test message to line 2 of {listed} (json).\n"
    assert "(mailto): the server refused the user name or the password" in done.err
    assert "(json): the server could not be reached." in done.err
    assert SECRET not in done.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--notify", f"nosuch://me:{SECRET}@127.0.0.1"], "--notify number 1 is not a URL"),
        (["--notify", SECRET], "--notify number 1 is not a URL"),
        (["--notify-file", f"json://me:{SECRET}@127.0.0.1"], "Give a URL with --notify"),
        (["--notify-file", "no-such-file"], "cannot read no-such-file"),
        (["--notify-test"], "needs --notify"),
    ],
)
def test_a_bad_url_is_refused_and_not_shown(cli, options, cause):
    done = cli("serve", *options)
    assert done.code == 2 and cause in done.err and SECRET not in done.err + done.out


def test_serve_retries_and_polls_on_while_a_recipient_hangs(hook, tmp_path):
    def read_at():
        text = urllib.request.urlopen(f"{url}/metrics", timeout=20).read().decode()
        return float(text.split("\nsplinelife_last_reading_timestamp_seconds{")[1].split()[1])

    with served(tmp_path) as simulator, webhook() as other:
        with connect(simulator.url) as board:
            board.configure(axes.axis())
            board.correct(1, add=True, mean_load_n=900, since_lube_km=150)
        hook.open.clear()
        hook.status = 500
        options = ["--port", simulator.url, "--listen", "127.0.0.1:0", "--interval", "0.1", "--json"]
        command = [sys.executable, "-m", "splinelife", "serve", *options, "--notify", hook.url, other.url]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as serve:
            try:
                url = json.loads("".join(serve.stdout.readline() for _ in range(3)))["url"]
                until(lambda: hook.asked and other.got)
                before = read_at()
                until(lambda: read_at() > before)
                hook.open.set()
                assert "HTTP status 500" in (warning := serve.stderr.readline())
                hook.status = 200
                until(lambda: hook.got)
                serve.send_signal(signal.SIGTERM)
                printed = warning + "".join(serve.communicate(timeout=20))
            finally:
                serve.kill()
    assert titles(hook) == titles(other) == ["arm: alarm lube_due"]
    assert SECRET not in printed and "Traceback" not in printed
