"""The standalone start-up on a simulated board: Ctrl-C, a real stop, and the watchdog."""

import pytest

from splinelife.sim.hardware import SimulatedHardware, no_driver
from splinemon.device import Device
from splinemon.standalone import Standalone
from support import axes
from support.bench import Bench

STEP_US = 50_000
COUNT_FM = 5 * 10**9


class PowerCut(BaseException):
    pass


class Board(SimulatedHardware):
    """It is its own Restarter. The axis makes a stroke of 1,000 counts every 50 ms while the loop runs."""

    def __init__(self, state, *, can_stop_watchdog=True, fired=False):
        super().__init__()
        self.state = state
        self.can_stop_watchdog = can_stop_watchdog
        self.fired = fired
        self.heard = bytearray()
        self.fed_us = []
        self.watchdog_ms = self.reset_ms = None
        self.strokes = -1

    def run(self, seconds, keys=None):
        """`keys` gives what arrives at which second. Returns whether it was counting to the end."""
        self.end_us = seconds * 10**6
        self.keys = {round(at_s * 10**6): data for at_s, data in (keys or {}).items()}
        self.serial.put(b"\n", self.heard.extend)
        self.standalone = Standalone(self, self, self.make_device)
        try:
            self.standalone.run()
        except PowerCut:
            return True
        return False

    def make_device(self, **options):
        self.device = Device(open_driver=no_driver, **options)
        return self.device

    def folder(self):
        return str(self.state / "splinelife-data")

    def sleep_us(self, us):
        self.now_us += STEP_US
        self.strokes += 1
        self.device.monitor.update(self.strokes % 2 * 1000, 0, 0)
        if self.now_us >= self.end_us:
            self.standalone._stop = lambda: None  # after a real cut, nothing more runs
            raise PowerCut
        _, ctrl_c, after = self.keys.pop(self.now_us, b"").rpartition(b"\x03")
        if after:
            self.serial.put(after, self.heard.extend)
        if ctrl_c:  # MicroPython drops what came before it
            raise KeyboardInterrupt

    def allow_ctrl_c(self, allowed):
        pass

    def start_watchdog(self, timeout_ms):
        self.watchdog_ms = timeout_ms
        return lambda: self.fed_us.append(self.now_us)

    def stop_watchdog(self):
        self.watchdog_ms = None

    def watchdog_has_fired(self):
        return self.fired

    def reset(self):
        self.reset_ms = 0

    def reset_after(self, ms):
        self.reset_ms = ms if self.reset_ms is None else self.reset_ms

    def call_off_reset(self):
        self.reset_ms = None


def next_boot(state, **options):
    """The alarms that stay, at the next boot."""
    board = Board(state, **options)
    assert board.run(0.2)
    return board.device.monitor.upkeep.latched


@pytest.mark.parametrize(
    "keys",
    [
        {1: b"\x03"},
        {1: b"\x03", 4.5: b"\x03"},
        {1: b"\x03tail of a request\r\n"},
        {1: b"\x03", 4.5: b"\r"},
        {0.5: b"\r", 4.5: b"\x03"},
    ],
)
def test_counting_goes_on_after_a_stray_ctrl_c(tmp_path, keys):
    Bench(tmp_path, axes.axis())
    board = Board(tmp_path)
    assert board.run(5, keys)
    assert board.device.monitor.totals().distance == board.strokes * 1000 * COUNT_FM
    assert b">>> " in board.heard  # what the released `deploy` waits for
    assert next_boot(tmp_path) == []


@pytest.mark.parametrize(
    ("keys", "left"),
    [
        ({1: b"\r\x03\r\x01"}, b"\x01"),
        ({1: b"\x03", 2: b"\r\x03\r\x01"}, b"\r\x01"),
        ({1: b"\x03", 5: b"\r\x03\r\x01"}, b"\x01"),
        ({1: b"\r", 1.1: b"\x03\x01"}, b"\x01"),
        ({1: b"\x03", 1.5: b"\x03"}, b""),
    ],
    ids=["mpremote", "deploy", "a slow deploy", "the Ctrl-C is raised late", "twice"],
)
def test_a_tool_or_a_person_gets_in_and_the_stop_is_told_until_acknowledged(tmp_path, keys, left):
    Bench(tmp_path, axes.axis())
    board = Board(tmp_path)
    assert not board.run(9, keys)
    assert board.serial.take(board.serial.any()) == left
    assert board.reset_ms == 60_000
    assert Bench(tmp_path).device.monitor.totals().distance == board.strokes * 1000 * COUNT_FM
    assert next_boot(tmp_path) == next_boot(tmp_path) == ["counting_stopped"]
    bench = Bench(tmp_path)
    assert bench.board.history()["events"][-1]["note"] == "the program was stopped"
    bench.board.acknowledge()
    assert next_boot(tmp_path) == []


@pytest.mark.parametrize("raised_in", ["the read", "the interrupt"])
def test_mpremote_gets_in_when_its_ctrl_c_is_raised_just_after_the_port_took_its_return(tmp_path, raised_in):
    def interrupted_tick(timer):
        raise KeyboardInterrupt

    def read():
        byte = plain_read()
        if byte == 13 and raised_in == "the read":
            raise KeyboardInterrupt
        if byte == 13:
            pacer = board.device.axes.pacer
            pacer._parts = pacer._words, board.ticks_us, [interrupted_tick]
            pacer._guarded(None)
        return byte

    Bench(tmp_path, axes.axis())
    board = Board(tmp_path)
    plain_read, board.serial.read = board.serial.read, read
    assert not board.run(9, {1: b"\r\x01"})
    assert board.serial.take(board.serial.any()) == b"\x01"


def test_a_person_may_stay_at_the_prompt_and_a_new_board_stays_new(tmp_path):
    board = Board(tmp_path)
    assert not board.run(9, {1: b"\x03\r"})
    board.standalone.stay()
    assert board.reset_ms is None
    assert (next_boot(tmp_path), list(tmp_path.iterdir())) == ([], [])


def test_the_alarm_can_be_turned_off(tmp_path):
    Bench(tmp_path, axes.axis(keeping={"counting_stopped": False}))
    assert not Board(tmp_path).run(9, {1: b"\x03\r"})
    assert next_boot(tmp_path) == []


def test_an_error_at_the_start_leads_to_a_reset_and_the_alarm(tmp_path):
    def exhausted(**options):
        raise MemoryError

    Bench(tmp_path, axes.axis())
    board = Board(tmp_path)
    board.make_device = exhausted
    with pytest.raises(MemoryError):
        board.run(1)
    assert (board.reset_ms, next_boot(tmp_path)) == (60_000, ["counting_stopped"])


def test_the_watchdog_is_optional(tmp_path):
    Bench(tmp_path, axes.axis())
    board = Board(tmp_path)
    board.run(3)
    assert (board.fed_us, next_boot(tmp_path, fired=True)) == ([], [])


def test_the_watchdog_is_fed_until_a_stop_and_its_reset_is_told(tmp_path):
    Bench(tmp_path, axes.axis(watchdog={}))
    assert next_boot(tmp_path, fired=True) == ["counting_stopped"]
    board = Board(tmp_path)
    assert not board.run(9, {1: b"\x03", 5: b"\r\x03\r\x01"})
    assert board.fed_us == list(range(200_000, 5_000_001, 100_000))
    assert (board.watchdog_ms, board.reset_ms) == (None, 60_000)


@pytest.mark.parametrize(("stop_s", "reset_ms"), [(119, 60_000), (121, 0)])
def test_a_watchdog_that_cannot_be_stopped_leaves_two_minutes_for_an_upload(tmp_path, stop_s, reset_ms):
    Bench(tmp_path, axes.axis(watchdog={"timeout_s": 5}))
    board = Board(tmp_path, can_stop_watchdog=False)
    assert not board.run(200, {stop_s: b"\r\x03\r\x01"})
    assert (board.watchdog_ms, board.reset_ms) == (None if reset_ms else 5000, reset_ms)
