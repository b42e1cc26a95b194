"""An emulated RP2040 with an official MicroPython image, its console on a loopback port. For tests and benchmarks."""

import os
import queue
import select
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from splinelife.axis import Axis
from splinelife.commission.build import compile_firmware
from splinelife.files import bundled
from splinelife.sim.preset import preset
from splinelife.sim.rig import Rig

IMAGE_VARIABLE = "SPLINELIFE_PICO_UF2"
_FILES_AT, _BLOCKS = 0xA0000, 352
_PACK = """
import vfs
data = bytearray(b"\\xff" * 4096 * BLOCKS)
class Flash:
    def readblocks(self, n, buffer, at): buffer[:] = data[n * 4096 + at : n * 4096 + at + len(buffer)]
    def writeblocks(self, n, buffer, at): data[n * 4096 + at : n * 4096 + at + len(buffer)] = buffer
    def ioctl(self, op, n): return {4: BLOCKS, 5: 4096}.get(op, 0)
vfs.VfsLfs2.mkfs(Flash(), progsize=256)
fs = vfs.VfsLfs2(Flash(), progsize=256)
for name, content in FILES.items():
    for end in [i for i, c in enumerate(name) if c == "/"]:
        try: fs.mkdir(name[:end])
        except OSError: pass
    with fs.open(name, "wb") as file: file.write(content)
with open("image", "wb") as file: file.write(data)
"""


def images() -> list[Path]:
    """The images that the variable names. Several are separated as in PATH."""
    return [Path(name) for name in os.environ.get(IMAGE_VARIABLE, "").split(os.pathsep) if name]


def firmware_files(main: bool) -> dict[str, bytes]:
    """What `splinelife deploy` puts on an RP2040."""
    with tempfile.TemporaryDirectory() as scratch:
        built = compile_firmware("armv6m", Path(scratch))
        files = {f"lib/{name}": path.read_bytes() for name, path in built.items()}
    return files | ({"main.py": bundled("firmware/main.py").read_bytes()} if main else {})


def _littlefs_image(files: dict[str, bytes]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "pack.py")
        script.write_text(f"FILES = {files!r}\nBLOCKS = {_BLOCKS}\n{_PACK}")
        micropython = shutil.which("micropython", path=sysconfig.get_path("scripts")) or "micropython"
        subprocess.run([micropython, "-X", "heapsize=16m", script], cwd=scratch, check=True, timeout=60)
        return Path(scratch, "image").read_bytes()


def _without_transmit_interrupt(uart: Any) -> None:
    """The emulator raises it again as soon as it is cleared, so MicroPython would never leave its handler.

    Nothing needs it, since the emulator's transmit FIFO is never full.
    """

    def check_interrupts() -> None:
        uart.rp2040.set_interrupt(uart.irq, bool(uart._interrupt_status & uart._interrupt_mask))

    uart.check_interrupts = check_interrupts


class Pico:
    """Runs in a thread. Whatever touches `mcu` from outside goes through `call`."""

    def __init__(self, image: Path, files: dict[str, bytes] | None = None) -> None:
        """`files` are on its flash from the start, which is much quicker than copying them in."""
        from rp2040py.boards import BoardSpec
        from rp2040py.device.mp_device import MicroPythonDevice
        from rp2040py.memory_map import FLASH_START_ADDRESS

        if image.stat().st_size < 100_000:
            raise ValueError(f"{image} is no MicroPython image")
        self.device = MicroPythonDevice(board=BoardSpec(image=image))
        self.mcu, self.clock = self.device.mcu, self.device.simulator.clock
        for uart in self.mcu.uart:
            _without_transmit_interrupt(uart)
        if files:
            self.mcu.flash[_FILES_AT : _FILES_AT + _BLOCKS * 4096] = _littlefs_image(files)
        self.mcu.core.pc = FLASH_START_ADDRESS
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._client: socket.socket | None = None
        self._to_board, self._from_board = bytearray(), bytearray()
        self.device.cdc.on_serial_data = self._from_board.extend
        self._calls: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._up, self._stopping = threading.Event(), False
        self.device.cdc.on_device_connected = self._up.set
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        # A batch of the emulator is as long as the usual interval, and then other threads may wait very long.
        sys.setswitchinterval(0.001)
        self._thread.start()
        if not self._up.wait(120):
            raise TimeoutError("the emulated board did not come up")
        return self

    def __exit__(self, *error: object) -> None:
        self._stopping = True
        self._thread.join()
        for each in (self._listener, self._client):
            if each:
                each.close()

    def _run(self) -> None:
        simulator, cdc = self.device.simulator, self.device.cdc
        while not self._stopping:
            simulator.stopped = False
            simulator._execute_batch()
            while not self._calls.empty():
                function, future = self._calls.get()
                future.set_result(function())
            self._exchange()
            while self._to_board and not cdc.tx_fifo.full:
                cdc.send_serial_byte(self._to_board.pop(0))

    def _exchange(self) -> None:
        ready = select.select([self._listener, *filter(None, [self._client])], [], [], 0)[0]
        with suppress(OSError):
            if self._client in ready and self._client:
                data = self._client.recv(4096)
                self._to_board += data
                if not data:
                    self._client.close()
                    self._client = None
            elif self._listener in ready:
                if self._client:
                    self._client.close()
                self._client = self._listener.accept()[0]
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._from_board and self._client:
            with suppress(OSError):
                self._client.sendall(self._from_board)
        self._from_board.clear()

    def call(self, function: Callable[[], Any]) -> Any:
        future: Future[Any] = Future()
        self._calls.put((function, future))
        return future.result(60)

    def every(self, period_us: float, action: Callable[[], bool]) -> threading.Event:
        """Repeat an action in emulated time while it returns True. The event is set at the end."""
        done = threading.Event()

        def fire() -> None:
            alarm.schedule(period_us * 1000) if action() else done.set()

        alarm = self.clock.create_alarm(fire)
        self.call(lambda: alarm.schedule(period_us * 1000))
        return done

    def wait(self, seconds: float) -> None:
        """Let emulated time pass."""
        if not self.every(seconds * 1e6, lambda: False).wait(60 + 200 * seconds):
            raise TimeoutError("the emulator has stopped")

    def power_cycle(self) -> None:
        self._up.clear()
        self.call(self.device.hard_reset)
        if not self._up.wait(120):
            raise TimeoutError("the emulated board did not come up")

    def mpremote(self, *arguments: str | Path) -> str:
        command = [sys.executable, "-m", "mpremote", "connect", self.url, *map(str, arguments)]
        result = subprocess.run(
            command, capture_output=True, text=True, timeout=600, stdin=subprocess.DEVNULL
        )
        if result.returncode:
            raise RuntimeError(result.stdout + result.stderr)
        return result.stdout


class Encoder:
    """A quadrature encoder on two pins. Call `step` in the emulator's thread."""

    def __init__(self, pico: Pico, pin_a: int) -> None:
        self._pins, self.count = pico.mcu.gpio[pin_a : pin_a + 2], 0
        self.step(0)

    def step(self, direction: int) -> None:
        self.count += direction
        for pin, level in zip(self._pins, (self.count + 1 & 2, self.count & 2), strict=True):
            pin.set_input_value(bool(level))


def configured_flash(*axes: Axis) -> dict[str, bytes]:
    """The files of a board that has been given these axes, made by the simulator."""
    with tempfile.TemporaryDirectory() as state:
        if warnings := preset(Rig(Path(state), None), axes):
            raise ValueError(warnings)
        return {path.relative_to(state).as_posix(): path.read_bytes() for path in Path(state).glob("*/*")}
