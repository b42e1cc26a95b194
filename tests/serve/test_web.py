import socket
from contextlib import ExitStack

import pytest

from splinelife.serve import alert_rules, web


def connect(plant):
    return socket.create_connection(plant.web.server_address, timeout=20)


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.:9000", "127.0.0.1:8770", "[::1]:8770"])
def test_loopback_answers_to_its_own_names(plant, host):
    assert plant.get("/", Host=host).status == 200


@pytest.mark.parametrize(
    "host", ["example.com", "localhost.example.com", "127.0.0.1.example.com:80", "[", ""]
)
def test_loopback_refuses_other_names(plant, host):
    plant.add("a", "private name")
    plant.poll()
    for path in ("/", "/metrics", "/board?port=a"):
        reply = plant.get(path, Host=host)
        assert reply.status == 403
        assert "private name" not in reply.text


def test_a_server_that_is_open_to_the_network_answers_to_any_name(plant):
    plant.web.on_loopback = False
    assert plant.get("/metrics", Host="line2.example.com:8770").status == 200


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_it_is_read_only(plant, method):
    reply = plant.get("/", method)
    assert (reply.status, reply.headers["Allow"]) == (405, "GET, HEAD")


@pytest.mark.parametrize(
    "path", ["/nothing", "/board", "/board?port=b", "/board?port=%ff", "/static/../web.py"]
)
def test_other_paths_are_not_found(plant, path):
    plant.add("a", "arm")
    assert plant.get(path).status == 404


def test_visitors_cause_no_traffic_to_a_board(plant):
    station = plant.add("a", "arm")
    plant.poll()
    before = station.asked
    assert {plant.get(path).status for path in ("/", "/board?port=a", "/metrics")} == {200}
    assert station.asked == before


def test_head_gives_the_length_and_no_body(plant):
    with connect(plant) as client:
        client.sendall(b"HEAD /alerts.yml HTTP/1.0\r\n\r\n")
        head, body = client.makefile("rb").read().split(b"\r\n\r\n", 1)
    assert f"Content-Length: {len(alert_rules().encode())}".encode() in head
    assert body == b""


def test_stuck_clients_make_room_for_new_ones(plant, monkeypatch):
    monkeypatch.setattr(web, "MAX_CLIENTS", 4)
    monkeypatch.setattr(web, "CLIENT_S", 1000)
    with ExitStack() as stack:
        stuck = [stack.enter_context(connect(plant)) for _ in range(6)]
        assert plant.get("/metrics").status == 200
        assert stuck[0].recv(1) == b""
        stuck[-1].sendall(b"GET / HTTP/1.0\r\n\r\n")
        assert stuck[-1].recv(100).startswith(b"HTTP/1.0 200")


def test_a_client_that_never_finishes_is_cut_off_quietly(plant, monkeypatch, capsys):
    monkeypatch.setattr(web, "CLIENT_S", 0.1)
    with connect(plant) as client:
        client.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n")
        assert client.recv(1) == b""
    monkeypatch.undo()
    assert plant.get("/").status == 200
    assert capsys.readouterr().err == ""
