"""The loop of a board that does nothing else. It does what Device.poll does, from locals, in half the time."""

from splinemon.kernel import NOW, WORD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinemon.device import Device


def _loop(device: "Device", period_us: int, quick: bool) -> None:
    """Runs until the drivers change."""
    sensors, wired, words, update = device.sensors, device.wired, device.monitor.words, device.monitor.update
    ticks_us, sleep_us = device.hardware.ticks_us, device.hardware.sleep_us
    read_position, home = sensors.position if quick and sensors.complete else None, sensors.home
    sensors.direct = []
    read_load, load_low, load_high = sensors.shortcut("load", sensors.load if read_position else None)
    read_torque, torque_low, torque_high = sensors.shortcut(
        "torque", sensors.torque if read_position else None
    )
    fetch, counts = getattr(sensors.counter, "fifo", (None, ()))  # spares a call for each sample
    load = torque = rest = 0
    now = due = served = ticks_us() & WORD
    while True:
        if read_position:
            words[NOW] = now
            if read_load:
                load = read_load()
                if not load_low < load < load_high:
                    load = sensors.load()  # type: ignore[misc]
            if read_torque:
                torque = read_torque()
                if not torque_low < torque < torque_high:
                    torque = sensors.torque()  # type: ignore[misc]
            update(fetch(counts)[-1] if fetch else read_position(), load, torque)
            if home:
                sensors.watch_home()
            if now - served & WORD >= rest:
                served, rest = now, device.work(now)
                if device.wired is not wired:
                    return
        else:
            device.poll()
            if device.wired is not wired:
                return
        now = ticks_us() & WORD
        due = due + period_us & WORD
        wait = due - now & WORD
        if wait <= period_us:
            sleep_us(wait)
            now = due
        elif wait < WORD - 4 * period_us:  # too late to catch up
            due = now


def own_the_board(device: "Device", period_us: int) -> None:
    """After an error, the loop goes on by Device.poll, which guards every driver."""
    quick = True
    while True:
        try:
            _loop(device, period_us, quick)
        except Exception as error:
            quick = False
            device.troubles["run"] = "the loop met an error and went on: %r" % error
