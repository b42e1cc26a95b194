"""A Pico's USB send buffer, whose PC stops reading after a while. A write that does not fit would block."""

import io
import json

from splinemon.ports.console import StreamPort


class Buffer(io.IOBase):
    def __init__(self, packets):
        self.packets, self.waiting, self.received = packets, b"", b""

    def ioctl(self, request, flags):
        return (flags & 4 if len(self.waiting) < 256 else 0) if request == 3 else -1

    def write(self, data):
        self.waiting += data
        assert len(self.waiting) <= 256, "blocked"
        if self.packets:
            self.packets -= 1
            self.received, self.waiting = self.received + self.waiting[:64], self.waiting[64:]
        return len(data)


results = []
for packets in range(60):
    buffer = Buffer(packets)
    port = StreamPort(buffer, buffer, 32)
    for length in range(20, 200, 11):
        line, sent = b"x" * length + b"\n", 0
        for _ in range(20):
            sent += port.write(line, sent) if sent < len(line) else 0
    results.append([len(buffer.waiting), buffer.received.decode()])
print(json.dumps(results))
