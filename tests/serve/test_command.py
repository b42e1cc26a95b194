"""`splinelife serve` as a process, with simulated boards."""

import contextlib
import http.client
import json
import os
import re
import select
import signal
import socket
import subprocess
import sys
import threading
import time
from urllib.parse import urlencode

import pytest

from splinelife.client import connect
from splinelife.serve import alert_rules
from support import axes, need_program
from support.bench import served


def get(address, path):
    with contextlib.closing(http.client.HTTPConnection(address, timeout=20)) as connection:
        connection.request("GET", path)
        return connection.getresponse().read().decode()


def until(find):
    give_up_s = time.monotonic() + 40
    while not (found := find()):
        assert time.monotonic() < give_up_s
        time.sleep(0.05)
    return found


@contextlib.contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def serve(*ports):
    options = [
        "--listen",
        "127.0.0.1:0",
        "--interval",
        "0.2",
        "--json",
        *(f"--port={port}" for port in ports),
    ]
    with running(sys.executable, "-m", "splinelife", "serve", *options) as process:
        url = json.loads("".join(process.stdout.readline() for _ in range(3)))["url"]
        process.address = url.removeprefix("http://")
        yield process


@contextlib.contextmanager
def overdue_board(state, name):
    with served(state) as server:
        with connect(server.url) as board:
            board.configure(axes.axis(name=name))
            board.correct(17_307 / 4, add=True, mean_load_n=933.92, since_lube_km=150)
        yield server.url


@contextlib.contextmanager
def terminal(url):
    """A pseudo-terminal wired to a simulator. Unlike its socket, this takes one program at a time."""
    line, far_end = os.openpty()
    with socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))) as board:

        def carry():
            while True:
                if line in select.select([line, board], [], [])[0]:
                    board.sendall(os.read(line, 4096))
                elif data := board.recv(4096):
                    os.write(line, data)
                else:
                    return

        thread = threading.Thread(target=carry)
        thread.start()
        try:
            yield os.ttyname(far_end)
        finally:
            board.shutdown(socket.SHUT_RD)
            thread.join()
            os.close(line)
            os.close(far_end)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_relubrication_is_recorded_while_serve_holds_the_port(tmp_path, cli, monkeypatch, private_home):
    with overdue_board(tmp_path, "arm") as url, terminal(url) as port, serve(port) as process:
        due = f'splinelife_alarm{{alarm="lube_due",axis="arm",port="{port}"}}'
        until(lambda: f"{due} 1.0" in get(process.address, "/metrics"))

        with monkeypatch.context() as another_user:
            another_user.setenv("SPLINELIFE_HOME", str(tmp_path / "elsewhere"))
            refused = cli("lubricated", "--port", port)
        assert refused.code == 3 and "is busy" in refused.err

        assert cli("lubricated", "--port", port, "--note", "EP2, 4 g", "--json").json["lube_due"] is False
        until(lambda: "EP2, 4 g" in get(process.address, f"/board?port={port}"))
        metrics = get(process.address, "/metrics")
        assert f"{due} 0.0" in metrics
        assert f'splinelife_read_failures_total{{axis="arm",port="{port}"}} 0.0' in metrics

        process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=20) == ("", "")
        assert process.returncode == 0
        assert list((private_home / "ports").iterdir()) == []
        events = cli("history", "--port", port, "--json").json["events"]
        assert [entry["event"] for entry in events] == ["configured", "corrected", "lubricated"]


def test_prometheus_scrapes_a_sound_board_beside_one_that_hangs(tmp_path, markup):
    program = need_program("prometheus")
    with contextlib.ExitStack() as stack:
        hung = f"socket://127.0.0.1:{stack.enter_context(socket.create_server(('127.0.0.1', 0))).getsockname()[1]}"
        sound = stack.enter_context(overdue_board(tmp_path, markup))
        process = stack.enter_context(serve(hung, sound))
        (tmp_path / "alerts.yml").write_text(get(process.address, "/alerts.yml"), encoding="utf-8")
        config = {
            "global": {"scrape_interval": "500ms", "evaluation_interval": "200ms"},
            "rule_files": ["alerts.yml"],
            "scrape_configs": [
                {"job_name": "splinelife", "static_configs": [{"targets": [process.address]}]}
            ],
        }
        (tmp_path / "prometheus.yml").write_text(json.dumps(config))
        options = (f"--config.file={tmp_path}/prometheus.yml", f"--storage.tsdb.path={tmp_path}/data")
        prometheus = stack.enter_context(running(program, *options, "--web.listen-address=127.0.0.1:0"))
        address = next(
            found[1]
            for line in prometheus.stderr
            if (found := re.search(r'"Listening on".* address=(\S+)', line))
        )

        def query(text):
            reply = get(address, "/api/v1/query?" + urlencode({"query": text}))
            return json.loads(reply)["data"]["result"] if reply.startswith("{") else []  # not ready yet

        (alert,) = until(lambda: query('ALERTS{alertstate="firing",alarm!=""}'))
        assert (alert["metric"]["alertname"], alert["metric"]["axis"]) == (
            "SplinelifeRelubricationDue",
            markup,
        )
        (used,) = query("splinelife_life_used_ratio")
        assert (used["metric"]["axis"], float(used["value"][1])) == (markup, pytest.approx(0.25, rel=1e-3))
        assert {each["metric"]["port"]: each["value"][1] for each in query("splinelife_up")} == {
            hung: "0",
            sound: "1",
        }
        assert f"{hung} is stale" in process.stderr.readline()


def test_a_busy_address_is_one_clear_error(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        address = f"127.0.0.1:{other.getsockname()[1]}"
        outcome = cli("serve", "--listen", address, "--port", tmp_path / "tty")
    assert outcome.code == 3
    assert outcome.err.startswith(f"error: cannot listen on {address}: ") and "--listen" in outcome.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--port", "a", "b", "--port", "a"], "are the same port"),
        (["--port", *map(str, range(151))], "up to 150 serial devices"),
        (["--port", ""], "is not a port"),
        (["--port", "a\nb"], "is not a port"),
        (["--interval", "0"], "--interval must be from"),
        (["--interval", "nan"], "must be a number"),
        (["--listen", "localhost"], "must be HOST:PORT"),
    ],
)
def test_bad_options_are_refused(cli, options, cause):
    outcome = cli("serve", *options)
    assert outcome.code == 2 and cause in outcome.err


def test_the_rules_are_printed_without_a_board(cli):
    outcome = cli("serve", "--print-rules")
    assert (outcome.code, outcome.out) == (0, alert_rules())
