"""Four axes from one interrupt, with signals on the pins, on the emulated RP2040."""

from pico import Encoder, Pico, configured_flash, firmware_files
from pytest import approx

from splinelife import connect
from splinelife.commission.several_axes import place_axes
from support import axes


def encoder_only(unit):
    position = {"driver": "quadrature", "pin_a": 2 + 2 * unit, "pin_b": 3 + 2 * unit, "unit": unit}
    return axes.axis(
        axes.DIRECT,
        name=f"axis {unit}",
        position=position | {"mm_per_count": 0.005, "stroke_mm": 300},
        load={"driver": "fixed", "force_n": 500 * (unit + 1)},
    )


def test_an_axis_is_added_and_all_four_count_and_survive_a_power_cut(image):
    files = [encoder_only(unit) for unit in range(4)]
    pico = Pico(image, firmware_files(main=True) | configured_flash(*files[:3]))
    encoders = [Encoder(pico, 2 + 2 * unit) for unit in range(4)]
    edges = iter(range(400))

    def edge():
        number = next(edges, None)
        for unit, encoder in enumerate(encoders):
            encoder.step(number is not None and number < 100 * (unit + 1))
        return number is not None

    with pico:
        with connect(pico.url, timeout_s=300) as board:
            boards = place_axes(board, files, "")
            assert pico.every(100, edge).wait(600)
            for each in boards:
                each.save()
        pico.power_cycle()
        with connect(pico.url, timeout_s=300) as board:
            statuses = [each.status() for each in board.each_axis()]
    assert [status["distance_km"] for status in statuses] == approx([5e-7, 10e-7, 15e-7, 20e-7], rel=1e-9)
    assert [status["mean_load_n"] for status in statuses] == approx([500, 1000, 1500, 2000], rel=1e-3)
    assert [status["alarms"] for status in statuses] == [[]] * 4
