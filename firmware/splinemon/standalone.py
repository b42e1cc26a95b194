"""The start-up of a standalone board. It counts on through a stray Ctrl-C, and owns up to a real stop."""

import os

from splinemon.compat import const
from splinemon.counting.wrapping import elapsed
from splinemon.device import Device
from splinemon.heap import Packing
from splinemon.keeping.store import exists
from splinemon.ports import this_board

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.totals import Totals
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware
    from splinemon.ports.restarter import Restarter

_CTRL_C = const(3)
_RETURN = const(13)
_CONFIRM_MS = const(3000)
_RESUME_MS = const(60_000)
_LOOK_MS = const(1000)
_UPLOAD_MS = const(120_000)  # after a boot, in which a watchdog that cannot be stopped is not started

# It ends like the prompt, which `splinelife deploy` waits for before it starts mpremote.
_GOING_ON = b"\r\nsplinelife counts on. To stop it, press Ctrl-C and then Enter.\r\n>>> "
_STOPPED = "splinelife has stopped counting. The board resets in 60 s, unless you call board.stay()."


class _Console:
    """The link's port, which also hears whether a Ctrl-C was meant: a person or a tool follows it up at once.

    mpremote sends a carriage return, Ctrl-C, another return and Ctrl-A, which must be left for the prompt to read.
    The second return may be read before MicroPython raises the Ctrl-C, so the two count in either order.
    It may even be raised between the port's taking that return and our seeing it.
    """

    def __init__(self, hardware: "Hardware") -> None:
        port = hardware.console()
        self._read = port.read
        self._taken = port.taken
        self.write = port.write
        self.pass_on_ctrl_c: Callable[[], None] = lambda: None  # the pacer's, once there is one
        self._ticks_ms = hardware.ticks_ms
        self._key = 0  # Ctrl-C or a return, if that was the last to come, and not long ago
        self._key_ms = 0

    def _note(self, key: int) -> None:
        self._key = key
        self._key_ms = self._ticks_ms()

    def read(self) -> int:
        byte = self._read()
        if self._key and elapsed(self._key_ms, self._ticks_ms()) > _CONFIRM_MS:
            self._key = 0
        if byte > _RETURN:
            self._key = 0
        elif byte == _CTRL_C or (byte == _RETURN and self._key == _CTRL_C):
            raise KeyboardInterrupt  # a Ctrl-C is a byte only if it came during the imports
        elif byte >= 0:
            self._note(byte if byte == _RETURN else 0)
            self._taken[0] = 0
            self.pass_on_ctrl_c()  # now, or the Ctrl-A would be read first
        return byte

    def confirms_stop(self) -> bool:
        """Call at each KeyboardInterrupt."""
        if self._key or self._taken[0] == _RETURN:
            return True
        self._note(_CTRL_C)
        return False


class _Watchdog:
    """A watcher of the first axis, so it is fed only while the ticks get through. Any axis may ask for it."""

    def __init__(self, axes: "list[Axis]", restarter: "Restarter") -> None:
        self._axes = axes
        self._restarter = restarter
        self._wait_ms = 0 if restarter.can_stop_watchdog else _UPLOAD_MS
        self.feed: Callable[[], None] | None = None

    def timeout_s(self) -> int:
        """0 if no axis asks for a watchdog."""
        for axis in self._axes:
            settings = axis.monitor.settings
            if settings and "watchdog" in settings:
                return settings["watchdog"]["timeout_s"]
        return 0

    def tick(self, ms: int, counts: int) -> None:
        if self.feed:
            self.feed()
            return
        self._wait_ms -= ms
        if self._wait_ms <= 0:
            self._wait_ms = _LOOK_MS
            if self.timeout_s():
                self.feed = self._restarter.start_watchdog(1000 * self.timeout_s())

    def alarms(self, totals: "Totals") -> list[str]:
        return []

    def serviced(self, verb: str) -> None:
        if verb in ("configure", "restore", "undo") and self._restarter.can_stop_watchdog:
            self.stop()  # the next look starts it again, by the new settings

    def stop(self) -> None:
        """Where there is no other way, by a reset."""
        if not self.feed:
            return
        self.feed = None
        if self._restarter.can_stop_watchdog:
            self._restarter.stop_watchdog()
        else:
            self._restarter.reset()


class Standalone:
    """`make_device` is where a test steps in."""

    def __init__(
        self, hardware: "Hardware", restarter: "Restarter", make_device: "Callable[..., Device]" = Device
    ) -> None:
        self._hardware = hardware
        self._restarter = restarter
        self._make_device = make_device
        self._marker = hardware.folder() + ".stopped"  # outside the folder, which a new board must not have
        self._watchdog: _Watchdog | None = None

    def run(self) -> None:
        """Count until a stop that is meant, or an error that the loop cannot get over."""
        try:
            self._restarter.allow_ctrl_c(True)
            self._count()
        except KeyboardInterrupt:
            pass
        finally:
            self._restarter.allow_ctrl_c(False)  # some tools press it again and again
            self._stop()

    def _count(self) -> None:
        console = _Console(self._hardware)
        device = self._make_device(standalone=True, port=console, hardware=self._hardware)
        console.pass_on_ctrl_c = device.axes.pacer.pass_on_ctrl_c
        axes = device.axis.neighbours
        self._watchdog = _Watchdog(axes, self._restarter)
        device.axis.watch(self._watchdog)
        if exists(self._marker):
            self._own_up(axes, "the program was stopped")
        elif self._watchdog.timeout_s() and self._restarter.watchdog_has_fired():
            self._own_up(axes, "the watchdog reset the board")
        while True:
            try:
                device.run()
            except KeyboardInterrupt:
                if console.confirms_stop():
                    return
            self._say(console, _GOING_ON)

    def _say(self, console: _Console, text: bytes) -> None:
        """What the port has no room for is dropped: perhaps nobody listens."""
        sent = 0
        for _ in text:
            if sent < len(text):
                sent += console.write(text, sent)

    def _own_up(self, axes: "list[Axis]", cause: str) -> None:
        saved = True
        for axis in axes:
            settings = axis.monitor.settings
            if settings and ("keeping" not in settings or settings["keeping"]["counting_stopped"]):
                axis.monitor.upkeep.latch("counting_stopped")
                axis.log_alarm("counting_stopped", cause)
                saved = axis.save() and saved
        try:
            if saved:
                os.remove(self._marker)
        except OSError:  # after the watchdog there is none
            pass

    def _stop(self) -> None:
        try:
            open(self._marker, "wb").close()
        except OSError as error:
            print("cannot write to flash:", error)
        if self._watchdog:
            self._watchdog.stop()
        self._restarter.reset_after(_RESUME_MS)
        print(_STOPPED)

    def stay(self) -> None:
        """Remain at the prompt. Ctrl-D starts the counting again."""
        self._restarter.call_off_reset()


def on_this_board() -> Standalone:
    with Packing():
        from splinemon.ports.restarter import Restarter

        return Standalone(this_board(), Restarter())
