import pandas as pd
import pytest

from splinelife.lab import recorder
from support.axes import DIRECT, axis
from support.bench import Bench


class Lab:
    """A bench with a 1 m axis that reads the load at the nut, and its log, one look at a time."""

    def __init__(self, folder):
        self.folder, self.path, self.warnings = folder, folder / "s1.csv", []
        self.bench = self.new_bench("flash")

    def new_bench(self, flash, **changes):
        (self.folder / flash).mkdir()
        bench = Bench(self.folder / flash)
        bench.pc_error_s = len(list(self.folder.iterdir()))  # no two boards are set up in the same second
        bench.board.configure(axis(DIRECT, **changes))
        return bench

    @property
    def board(self):
        return self.bench.board

    def run(self, metres, load_n=1000):
        self.bench.move(metres * 200_000, load_n * 500, stroke=200_000, seconds=metres / 10)

    def _record(self, news, plan):
        self.recorder = recorder.Recorder(
            self.specimen, self.board, recorder.Plan(**plan), lambda seconds: False, self.bench.pc_time_s
        )
        return self._write(news, True)

    def _write(self, news, due):
        step = self.recorder.write(news, due)
        self.warnings += step.warnings
        return step.row

    def start(self, name="s1", earlier=None, **plan):
        self.specimen, news = recorder.new_specimen(self.path, self.board, name, "", earlier)
        return self._record(news, plan)

    def resume(self, new_board=False, name=None):
        self.specimen = recorder.load_specimen(self.path, name, self.warnings)
        return self._record(recorder.catch_up(self.specimen, self.board, new_board), {})

    def look(self, due=True):
        return self._write(self.recorder.look(), due)

    def frame(self):
        return pd.read_csv(self.path)

    def warned(self, text):
        return any(text in warning for warning in self.warnings)


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.fixture(scope="session")
def new_lab(tmp_path_factory):
    return lambda: Lab(tmp_path_factory.mktemp("lab"))
