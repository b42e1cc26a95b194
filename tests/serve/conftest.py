import http.client
from dataclasses import dataclass

import pytest
from prometheus_client.parser import text_string_to_metric_families

from splinelife.errors import LinkError
from splinelife.plant.record import Record
from splinelife.serve.fleet import Fleet
from splinelife.serve.web import Web
from support import axes
from support.bench import Bench


class Station(Bench):
    """A bench whose cable can be pulled, and which lists what it is asked."""

    plugged = True

    def __init__(self, *args):
        self.asked = b""
        super().__init__(*args)

    def write(self, data):
        if not self.plugged:
            raise LinkError("lost the connection.")
        self.asked += data
        super().write(data)

    def run_arm(self):
        """TBI's horizontal example: 1.2 m at 933.92 N, for a life of 17,307 km."""
        for sample in axes.arm_samples():
            self.device.monitor.update(*sample)
        self.wait(4)
        return self

    def work_a_day(self, load_n):
        """0.3 m on the direct axis, and then the night, switched off."""
        self.move(60_000, round(load_n / 0.002))
        self.board.save()
        self.cut_power(off_s=86_400)

    def lose_history(self):
        for path in self.state.rglob("*"):
            if path.is_file():
                path.write_bytes(b"worn out")
        self.cut_power()


@dataclass
class Reply:
    status: int
    headers: dict
    text: str


class Plant:
    """The real server, over benches that are polled only when the test says so, on a clock of its own."""

    def __init__(self, folder, **options):
        self.folder, self.now_s = folder, 0.0
        self.fleet = Fleet([], clock=lambda: self.now_s, **options)
        self.web = Web(("127.0.0.1", 0), self.fleet)

    def add(self, port, name=None, **changes):
        """Without a name, a board that has no settings."""
        state = self.folder / str(len(self.fleet.pollers))
        state.mkdir()
        station = Station(state, name and axes.axis(name=name, **changes))
        station.board.port = port
        self.fleet.add(station.board)
        return station

    def poll(self, after_s=1.0):
        self.now_s += after_s
        for port in dict.fromkeys(poller.board.port for poller in self.fleet.pollers.values()):
            self.fleet.poll(port)

    def look(self, port):
        return self.fleet.pollers[port].look()

    def get(self, path, method="GET", **headers):
        connection = http.client.HTTPConnection(*self.web.server_address, timeout=20)
        try:
            connection.request(method, path, headers=headers)
            reply = connection.getresponse()
            return Reply(reply.status, dict(reply.headers), reply.read().decode())
        finally:
            connection.close()

    def samples(self):
        families = text_string_to_metric_families(self.get("/metrics").text)
        return [each for family in families for each in family.samples if each.name.startswith("splinelife_")]

    def metrics(self, port):
        """One board's values by name without the prefix; its alarms are under 'alarm:NAME'."""
        return {
            ":".join(
                filter(None, [each.name.removeprefix("splinelife_"), each.labels.get("alarm")])
            ): each.value
            for each in self.samples()
            if each.labels["port"] == port
        }


@pytest.fixture
def plant(tmp_path):
    result = Plant(tmp_path)
    with result.web:
        yield result


@pytest.fixture
def recording_plant(tmp_path):
    """The same with a record, as `serve` runs."""
    result = Plant(tmp_path, record=Record())
    with result.web:
        yield result


@pytest.fixture
def markup():
    """An axis name that is markup in a page, an escape in a label, and a template in an alert."""
    return "<img src=x onerror=alert(1)>\"'\\n &amp; {{ 1 }} 軸"
