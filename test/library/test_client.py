"""Run by python.test.ts, against the example bench at REGBENCH_URL."""

import os
import pathlib

import pytest
import regbench


@pytest.fixture
def bench():
    with regbench.attach() as attached:
        yield attached


def test_staged_values_reach_the_chip_only_when_written(bench):
    assert bench.cached("TEMP_OFFSET") is None
    bench.stage({"TEMP_OFFSET": 0xA5})
    assert (bench.cached("TEMP_OFFSET"), bench.read("TEMP_OFFSET")) == (0xA5, 0)
    bench.write_staged(verify=True)
    bench.stage({"TEMP_OFFSET": 1})
    bench.discard_staged()
    assert bench.cached("TEMP_OFFSET") == bench.read("Sensor@0x05") == 0xA5


@pytest.mark.parametrize("count", [1, 30, 10_000])
def test_each_size_of_frame_goes_both_ways(bench, count):
    assert bench.read_many(["CHIP_ID"] * count) == [0x5A] * count


def test_a_float_is_not_taken_for_a_raw_value(bench):
    with pytest.raises(regbench.RegbenchError, match="not a raw value"):
        bench.write("HEATER_CURRENT", 5.0)


def test_raw_transfers_and_pins(bench):
    assert bench.transfer(b"\x00", receive=2, address=0x48) == b"\x5a\x11"
    bench.set_pin("Reset", "high")
    assert bench.read_pin("Reset") == "high"
    with pytest.raises(regbench.RegbenchError) as fault:
        bench.transfer(b"\x00", address=0x49)
    assert fault.value.kind == "bus"


def test_scripts_and_snapshots(bench):
    bench.write("MODE", "Single")
    bench.dump(pathlib.Path("single.json"))
    assert bench.run(text="write MODE Sleep\nread MODE")["readings"][0]["decoded"] == "Sleep"
    with pytest.raises(regbench.RegbenchError) as failure:
        bench.run(text="expect MODE Single")
    assert failure.value.kind == "mismatch"
    bench.restore("single.json", verify=True)
    assert bench.read_decoded("MODE") == "Single"


def test_modes_are_the_programs_own():
    with regbench.attach(debug=True, read_only=True) as bench:
        assert bench.read("BANDGAP_TRIM") == 8
        with pytest.raises(regbench.RegbenchError, match="(?i)read-only"):
            bench.write("MODE", 0)


def test_words_of_a_memory():
    with regbench.open_bench("resources/examples/memory.bench.yaml") as bench:
        path = next(each["path"] for each in bench.call("memory.list") if each["access"] == "read-write")
        bench.write_memory(path, 3, [0x12, 0x34])
        assert bench.read_memory(path, 3, 2) == [0x12, 0x34]


def test_a_wrong_token_is_named():
    with pytest.raises(regbench.RegbenchError, match="token is missing or wrong"):
        regbench.attach(os.environ["REGBENCH_URL"] + "0")


def test_a_bad_file_is_named(tmp_path):
    with pytest.raises(regbench.RegbenchError, match="none.bench.yaml.*no such file"):
        regbench.open_bench(tmp_path / "none.bench.yaml")


def test_nothing_is_sent_after_closing(bench):
    bench.close()
    with pytest.raises(regbench.RegbenchError, match="nothing was sent"):
        bench.read("MODE")
