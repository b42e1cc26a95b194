"""`init --board`, and what `check` knows of each board."""

import re
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splinelife import InputError
from splinelife.axis.boards import BOARDS
from splinelife.axis.template import template
from support import axes

ADS1220 = {"driver": "ads1220", "pin_sck": 18, "pin_mosi": 19, "pin_miso": 16, "pin_cs": 17, "pin_ready": 20}
ENCODER = {"driver": "quadrature", "pin_a": 2, "pin_b": 3, "mm_per_count": 0.005, "stroke_mm": 300}
STEPS = {"driver": "step_dir", "pin_step": 2, "pin_dir": 3, "mm_per_count": 0.005, "stroke_mm": 300}


def starter(board):
    return tomllib.loads(template("axis", "SLF25", 1.5, board))


@pytest.mark.parametrize("board", BOARDS)
def test_init_writes_pins_that_fit_the_board_with_every_comment_taken_up(cli, tmp_path, board):
    path = tmp_path / "a.toml"
    assert cli("init", path, "--board", board.upper()).code == 0
    text = re.sub(r'(?m)^# (\[torque\]|driver = "analog"|pin = )', r"\1", path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
    settings = cli("check", path, "--json").json
    assert (settings["board"], settings["torque"]["driver"]) == (board, "analog")
    assert settings["alarms"]["pin"] is not None


def test_init_is_for_a_pico_unless_told(cli, tmp_path):
    cli("init", tmp_path / "a.toml")
    assert "Pico: the pins fit" in cli("check", tmp_path / "a.toml").out


@pytest.mark.parametrize(
    ("board", "changes", "message"),
    [
        ("pico", {"modbus": {}}, "modbus.pin_tx is not given.* pin 4, which load.pin_data uses too"),
        ("pico", {"modbus": {"pin_tx": 8}}, "modbus.pin_rx is not given.* pin 5, which load.pin_clock"),
        ("pico", {"modbus": {"pin_tx": 0, "pin_rx": 1}}, "pin_tx must be one of 4, 8, 20 for uart = 1"),
        ("pico", {"modbus": {"uart": 2}}, "modbus.uart must be one of 0, 1"),
        ("pico", {"position": {"pin_b": 9}}, "pin_b must be the GPIO after pin_a"),
        ("pico", {"position": {"unit": 8}}, "position.unit must be one of"),
        ("pico", {"torque": {"driver": "analog", "pin": 9}}, "no ADC on the Pico. Use one of 26, 27, 28"),
        ("pico", {"alarms": {"pin": "GP4"}}, "alarms.pin is pin GP4, which load.pin_data uses too"),
        ("pico", {"alarms": {"pin": 30}}, "which the Pico lacks"),
        ("pico", {"load": ADS1220 | {"spi": 1}}, "load.pin_sck must be one of 10, 14, 26"),
        ("pico-w", {"alarms": {"pin": 25}}, "needs for its radio"),
        ("esp32", {"position": ENCODER}, "pin_b is pin 3, which the ESP32 needs for its console"),
        ("esp32", {"position": {"pin_home": 6}}, "needs for its flash"),
        ("esp32", {"modbus": {}}, "takes pin 10, which it needs for its flash"),
        ("esp32", {"alarms": {"pin": 35}}, "only an input"),
        ("esp32", {"load": ADS1220}, "load.spi must be one of 1, 2"),
        ("esp32-s3", {"alarms": {"pin": 19}}, "its USB port"),
        ("esp32-c3", {"position": ENCODER}, "no pulse counter on the ESP32-C3"),
        ("teensy40", {"alarms": {"pin": 9}}, "written like 'D9'"),
        ("teensy40", {"position": {"pin_a": "D10"}}, "position.pin_a must be one of"),
        ("teensy40", {"modbus": {"pin_tx": "D8"}}, "pin_tx must be one of D1 for uart = 1"),
        ("pyboard", {"modbus": {}, "alarms": {"pin": "X9"}}, "takes pin X9, which alarms.pin uses too"),
        ("pico", {"board": "uno"}, 'board must be one of "pico"'),
        (
            "pico",
            {"position": STEPS | {"filter_ns": 5001}},
            "filter_ns must be a whole number from 0 to 5000",
        ),
    ],
)
def test_wiring_that_the_board_cannot_have_is_refused(board, changes, message):
    with pytest.raises(InputError, match=message):
        axes.axis(starter(board), **changes)


@pytest.mark.parametrize(
    ("board", "changes"),
    [
        ("pico", {"modbus": {"uart": 0}, "alarms": {"pin": "LED"}}),
        ("pico", {"modbus": {"pin_tx": 8, "pin_rx": 9, "pin_direction": 10}, "load": ADS1220}),
        ("pico", {"load": ADS1220, "torque": ADS1220 | {"input": "AIN2-AIN3"}}),
        ("pico2", {"modbus": {"pin_tx": 10, "pin_rx": 11}, "position": {"unit": 8}}),
        ("esp32", {"modbus": {"pin_tx": 21, "pin_rx": 35}}),
        ("teensy40", {"modbus": {"pin_tx": "D1", "pin_rx": "D0"}}),
    ],
)
def test_sound_wiring_passes(board, changes):
    assert axes.settings(starter(board), **changes)["board"] == board


@given(st.integers(0, 22), st.integers(0, 1))
def test_a_picos_uart_pins_follow_the_chips_rule(pin, uart):
    """TX is every fourth GPIO, and the two UARTs take turns in runs of eight that start at 4."""
    fits = pin % 4 == 0 and (pin + 4) // 8 % 2 == uart
    try:
        axes.axis(board="pico", modbus={"uart": uart, "pin_tx": pin})
    except InputError:
        assert not fits
    else:
        assert fits


def test_without_a_board_a_clash_on_a_pico_is_only_a_warning():
    axis = axes.axis(starter("pico") | {"board": None}, modbus={})
    assert "board" not in axis.settings
    assert any("Pico takes pin 4, which load.pin_data uses too" in warning for warning in axis.warnings)
    quiet = axes.axis(starter("pico") | {"board": None}, modbus={"uart": 0})
    assert not any("modbus" in warning for warning in quiet.warnings)


@pytest.mark.parametrize(
    ("board", "position", "warned"),
    [
        ("pico-w", ENCODER | {"unit": 5}, True),
        ("pico-w", STEPS | {"unit": 4}, True),
        ("pico-w", STEPS | {"unit": 5}, False),
        ("pico-w", ENCODER, False),
        ("pico2-w", ENCODER | {"unit": 4}, False),
        ("pico", ENCODER | {"unit": 4}, False),
    ],
)
def test_a_counter_in_the_way_of_wi_fi_is_warned_of(board, position, warned):
    warnings = axes.axis(starter(board), position=position).warnings
    assert any("Wi-Fi" in warning for warning in warnings) == warned


def test_the_step_filter_reaches_the_settings_only_when_it_is_given():
    assert "filter_ns" not in axes.settings(position=STEPS)["position"]
    assert axes.settings(position=STEPS | {"filter_ns": 500})["position"]["filter_ns"] == 500
