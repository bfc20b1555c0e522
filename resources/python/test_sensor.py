"""An example: run `pytest` here. With REGBENCH_URL set, it drives the running Regbench instead, in full view."""

import os
from pathlib import Path

import pytest
import regbench

BENCH = Path(__file__).parent.parent / "examples" / "sensor.bench.yaml"


@pytest.fixture(scope="module")
def bench():
    with regbench.attach() if os.environ.get("REGBENCH_URL") else regbench.open_bench(BENCH) as opened:
        yield opened


def test_the_chip_identifies_itself(bench):
    assert bench.read("CHIP_ID") == 0x5A


@pytest.mark.parametrize("label, raw", [("Sleep", 0), ("Single", 1), ("Continuous", 2)])
def test_each_mode_can_be_chosen(bench, label, raw):
    bench.write("MODE", label, verify=True)
    assert bench.read("MODE") == raw


def test_the_temperature_is_that_of_a_room(bench):
    assert 15 < float(bench.read_decoded("TEMPERATURE")) < 35


def test_the_heater_is_set_in_milliamps_with_nobody_else_on_the_bus(bench):
    with bench.hold():
        bench.write_many({"HEATER_CURRENT": "12.5", "HEATER_EN": "On"})
        assert bench.read("HEATER") == 0x85
        bench.write("HEATER_EN", "Off")


def test_the_reset_pin_restores_the_defaults(bench):
    bench.write("MODE", "Sleep")
    bench.set_pin("Reset", "low")
    bench.set_pin("Reset", "high")
    assert bench.read_decoded("MODE") == "Continuous"


def test_a_current_between_steps_is_refused(bench):
    with pytest.raises(regbench.RegbenchError, match="12.5") as refusal:
        bench.write("HEATER_CURRENT", "12")
    assert refusal.value.kind == "input"
