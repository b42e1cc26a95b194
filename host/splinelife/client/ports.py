"""Finding and opening a serial port, through pyserial."""

import errno
import os
import re
import select
import sys
import threading
import time
from typing import TYPE_CHECKING, Any

from splinelife.errors import LinkError

if TYPE_CHECKING:
    from serial.tools.list_ports_common import ListPortInfo

BAUD = 115200
_NATIVE_USB = {0x2E8A, 0xF055, 0x303A}  # Raspberry Pi, MicroPython, Espressif
_ESPRESSIF = 0x303A
_USB_BRIDGES = {0x10C4, 0x1A86, 0x0403}  # CP210x, CH34x and FTDI, as on ESP32 boards
_COM_PORT = re.compile(r"(?:\\\\\.\\)?(COM\d+):?", re.IGNORECASE)
_ADDRESS = re.compile(r"(?:tcp://|telnet://)?(?P<host>[\w.-]*|\[[\w:]+\]):(?P<number>\d{1,5})")


def canonical_port(name: str) -> str:
    """One spelling for each port, whatever the current folder.

    >>> canonical_port("com7"), canonical_port("socket://localhost:7700")
    ('COM7', 'socket://localhost:7700')
    """
    if "://" in name:
        return name
    if found := _COM_PORT.fullmatch(name):
        return found[1].upper()
    return os.path.realpath(name)


def _usb_ports() -> list["ListPortInfo"]:
    from serial.tools.list_ports import comports

    return sorted(port for port in comports() if port.vid is not None)


def find_port() -> str:
    """The port of the one board that is plugged in."""
    ports = _usb_ports()
    boards = [port for port in ports if port.vid in _NATIVE_USB | _USB_BRIDGES] or ports
    if not boards:
        raise LinkError(
            "no board is plugged in. Plug one in, or give --port; 'splinelife simulate' makes a virtual one."
        )
    if len(boards) > 1:
        listed = ", ".join(f"{port.device} ({port.description})" for port in boards)
        raise LinkError(f"several boards are plugged in: {listed}. Choose one with --port.")
    return str(boards[0].device)


def _cannot_open(name: str, error: Exception) -> LinkError:
    if address := _ADDRESS.fullmatch(name):
        url = f"socket://{address['host'] or 'localhost'}:{address['number']}"
        return LinkError(f"there is no port {name}. For a network address, give --port {url}.")
    cause = error.__context__ or error
    code, text = getattr(cause, "errno", None), str(error)
    if code in (errno.EBUSY, errno.EAGAIN) or (sys.platform == "win32" and "PermissionError" in text):
        return LinkError(
            f"{name} is busy: another program has it open. Close that program (Thonny, mpremote, a terminal)."
        )
    if code == errno.EACCES:
        return LinkError(
            f"no permission to open {name}. On Linux, join the 'dialout' group and log in again."
        )
    if code == errno.ECONNREFUSED:
        return LinkError(f"nothing listens at {name}. Start 'splinelife simulate', or check the address.")
    if code == errno.ENOENT or "FileNotFoundError" in text:
        known = ", ".join(port.device for port in _usb_ports()) or "none"
        return LinkError(
            f"there is no port {name}. Check the cable and the name; the USB serial ports here are: {known}."
        )
    return LinkError(
        f"cannot open {name} as a serial port: {cause}. Give a device, or a URL such as socket://HOST:PORT."
    )


def windows_control_lines(vendor: int | None) -> tuple[bool, bool]:
    """DTR and RTS. A Pico needs DTR high. But Windows moves the two one by one, which resets an ESP32."""
    if vendor in _USB_BRIDGES:
        return False, False
    if vendor == _ESPRESSIF:  # its own USB-JTAG port: closing drops DTR first, and RTS alone is a reset
        return True, False
    return True, True


class SerialStream:
    """A port as a stream of bytes."""

    def __init__(self, name: str) -> None:
        import serial

        self.name = name
        try:
            self._port: Any = serial.serial_for_url(name, BAUD, timeout=0, write_timeout=2, do_not_open=True)
            if "://" not in name:
                self._port.exclusive = True
            if sys.platform == "win32":
                device = canonical_port(name)
                vendor = next((port.vid for port in _usb_ports() if port.device == device), None)
                self._port.dtr, self._port.rts = windows_control_lines(vendor)
            self._port.open()
        except Exception as error:  # pyserial's URL handlers raise all kinds
            raise _cannot_open(name, error) from None
        try:
            self._fileno: int | None = self._port.fileno()
        except OSError:
            self._fileno = None

    def _lost(self, error: Exception) -> LinkError:
        return LinkError(f"lost the connection to {self.name}: {error}. Check the cable, then try again.")

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._lost(error) from None

    def read(self, timeout_s: float) -> bytes:
        """What has arrived, as soon as there is any; nothing if there is none in time."""
        try:
            if self._fileno is None:
                time.sleep(min(timeout_s, 0.002))
            else:
                select.select([self._fileno], [], [], timeout_s)
            return bytes(self._port.read(4096))
        except OSError as error:
            raise self._lost(error) from None

    def close(self) -> None:
        closer = threading.Thread(target=self._port.close, daemon=True)
        closer.start()
        on_socket = self.name.startswith("socket://")  # pyserial sleeps after closing one
        closer.join(0.02 if on_socket else 5)
