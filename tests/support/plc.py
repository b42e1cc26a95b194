"""A Modbus master on a Bench's UART, with pymodbus's CRC."""

import struct

from pymodbus.framer import FramerRTU


def frame(*parts):
    body = bytes(parts)
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def write_registers(address, start, *words):
    return frame(address, 16, *struct.pack(f">HHB{len(words)}H", start, len(words), 2 * len(words), *words))


def ask(bench, request):
    replies = []
    bench.hardware.rs485.put(request, replies.append)
    bench.wait(0.03, step_s=0.003)
    return b"".join(replies)
