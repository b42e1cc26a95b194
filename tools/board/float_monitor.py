"""A baseline for bench_update.py: the three sums in floats, without deadband, mounting or spectrum."""


class TextbookMonitor:
    def __init__(self) -> None:
        self.before = 0
        self.mm = self.p3 = self.t3 = self.e3 = self.highest = 0.0

    def update(self, position: int, load: int, torque: int) -> None:
        ds, self.before = abs(position - self.before) * 0.005, position
        newtons, newton_metres = abs(load) * 0.002, abs(torque) * 0.00002
        both = newtons + 57.6 * newton_metres
        self.mm += ds
        self.p3 += ds * newtons * newtons * newtons
        self.t3 += ds * newton_metres * newton_metres * newton_metres
        self.e3 += ds * both * both * both
        self.highest = max(self.highest, both)
