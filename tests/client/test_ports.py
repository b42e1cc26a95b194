"""What a mistyped port is answered with."""

import pytest


@pytest.mark.parametrize(
    ("port", "url"),
    [
        ("localhost:7700", "socket://localhost:7700"),
        ("127.0.0.1:7700", "socket://127.0.0.1:7700"),
        ("[::1]:7700", "socket://[::1]:7700"),
        (":7700", "socket://localhost:7700"),
        ("tcp://localhost:7700", "socket://localhost:7700"),
    ],
)
def test_an_address_without_its_scheme_is_given_back_as_a_url(cli, port, url):
    outcome = cli("status", "--port", port)
    assert outcome.code == 3 and f"give --port {url}." in outcome.err


def test_a_device_with_a_colon_in_its_name_is_no_address(cli):
    outcome = cli("status", "--port", "/dev/serial/by-path/none-usb-0:1")
    assert outcome.code == 3 and "give --port socket://" not in outcome.err
