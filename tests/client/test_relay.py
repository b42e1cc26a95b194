"""The relay serves only those who have read its secret, and a guest trusts only a holder that knows it."""

import json
import socket

import pytest

from splinelife.client.relay import Guest, Relay
from splinelife.home import home_path

PORT = "a-port"


class Recording:
    def __init__(self):
        self.verbs = []

    def request(self, verb, args):
        self.verbs.append(verb)
        return {"done": verb}


@pytest.fixture
def relay():
    relay = Relay(PORT, Recording())
    yield relay
    relay.close()


def test_a_guest_with_the_secret_reaches_the_board(relay):
    guest = Guest(PORT)
    assert guest.request("lubricated", {}) == {"done": "lubricated"}
    guest.close()
    assert relay.board.verbs == ["lubricated"]


@pytest.mark.parametrize("proof", [{"proof": "0" * 64}, {"proof": ""}, {"proof": None}, {}])
def test_without_the_secret_nothing_is_answered_or_passed_on(relay, proof):
    lines = [{"challenge": "abc", **proof}, {"verb": "replaced", "args": {}}]
    with socket.create_connection(relay.server_address, timeout=5) as connection:
        connection.sendall("".join(json.dumps(line) + "\n" for line in lines).encode())
        try:
            answer = connection.recv(1000)
        except ConnectionError:
            answer = b""
    assert (answer, relay.board.verbs) == (b"", [])


def test_a_guest_leaves_a_holder_that_does_not_prove_the_secret(relay, monkeypatch):
    def impostor(handler):
        handler.rfile.readline()
        handler.wfile.write(json.dumps({"proof": "0" * 64}).encode() + b"\n")

    monkeypatch.setattr(relay.RequestHandlerClass, "handle", impostor)
    with pytest.raises(OSError, match="not the holder"):
        Guest(PORT)


def test_the_secret_goes_with_its_holder(relay):
    assert len(list(home_path("ports").iterdir())) == 1
    relay.close()
    assert list(home_path("ports").iterdir()) == []


@pytest.mark.parametrize("spelling", ["COM52", "com52", r"\\.\COM52"])
def test_a_com_port_is_the_same_from_any_folder_and_in_any_spelling(spelling, tmp_path, monkeypatch):
    relay = Relay("COM52", Recording())
    try:
        monkeypatch.chdir(tmp_path)
        guest = Guest(spelling)
        assert guest.request("status", {}) == {"done": "status"}
        guest.close()
        with pytest.raises(OSError):
            Guest("COM5")
    finally:
        relay.close()
