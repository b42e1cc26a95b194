"""Opening and closing a port on Windows must not reset the board."""

import types

import pytest
import serial

from splinelife.client import ports


@pytest.mark.parametrize(
    ("vendor", "dtr", "rts"),
    [(0x2E8A, True, True), (0x10C4, False, False), (0x303A, True, False)],
    ids=["Pico", "ESP32 behind a CP210x", "ESP32 with USB-JTAG"],
)
def test_the_lines_are_set_before_the_port_opens(monkeypatch, vendor, dtr, rts):
    opened = []
    port = types.SimpleNamespace(open=lambda: opened.append((port.dtr, port.rts)), fileno=int)
    monkeypatch.setattr(serial, "serial_for_url", lambda *args, **options: port)
    monkeypatch.setattr(ports, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ports, "_usb_ports", lambda: [types.SimpleNamespace(device="COM5", vid=vendor)])
    ports.SerialStream("COM5")
    assert opened == [(dtr, rts)]
