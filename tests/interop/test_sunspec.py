"""pysunspec2 and regbus, on a simulated inverter whose spec `import --sunspec` wrote."""

import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
import sunspec2
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP

from processes import run

MODELS = Path(sunspec2.__file__).parent / "models" / "json"

# Each model's id and length: common, a three-phase inverter, controls, two trackers, a vendor's
# own, and volt-var with two curves of three points.
CHAIN = [(1, 66), (103, 50), (123, 24), (160, 48), (64999, 4), (705, 45)]
VOLT_VAR_COUNTS = {5: 3, 6: 2}


def bare_device(folder):
    """A spec of nothing but plain registers, with the marker and the chain in them."""
    words = [0x5375, 0x6E53]
    for model, length in CHAIN:
        counts = VOLT_VAR_COUNTS if model == 705 else {}
        words += [model, length, *(counts.get(offset, 0) for offset in range(2, length + 2))]
    words += [0xFFFF, 0]
    rows = [f"r{index},{40000 + index},u16,{word}" for index, word in enumerate(words)]
    path = folder / "bare.csv"
    path.write_text("\n".join(["name,address,type,default", *rows]))
    return path


@pytest.fixture
def spec(simulate, tmp_path):
    (address,) = simulate(bare_device(tmp_path), "--tcp", "127.0.0.1:0")
    run("regbus", "import", "--sunspec", MODELS, "--tcp", address, "--timeout", "10s", "--out", tmp_path / "inverter")
    return tmp_path / "inverter"


def serve(simulate, spec, *settings):
    """Simulates a copy of the spec whose every row takes writes, and sets those values in turn."""
    copy = shutil.copytree(spec, spec.with_name("writable"))
    registers = copy / "registers.csv"
    registers.write_text(registers.read_text(encoding="utf-8").replace(",r,", ",rw,"), encoding="utf-8")
    (address,) = simulate(copy, "--tcp", "127.0.0.1:0")
    for setting in settings:
        run("regbus", "write", copy, setting, "--tcp", address, "--timeout", "10s")
    return address


@pytest.fixture
def inverter(simulate, spec):
    """regbus's arguments for the simulated inverter, and pysunspec2's view of it."""
    settings = [
        "1:Mn=Acme",
        "103:W_SF=1",
        "103:W=-12340",
        "103:A_SF=-2",
        "103:A=15.07",
        "103:WH_SF=0",
        "103:WH=3000000000",
        "103:St=mppt",
        "103:Evt1=0x10081",
        "123:WMaxLimPct_SF=-1",
        "160:DCV_SF=-1",
        "160:module_1_DCV=612.5",
        "705:V_SF=-1",
        "705:Crv_1_Pt_2_V=107.5",
    ]
    address = serve(simulate, spec, *settings)
    host, port = address.split(":")
    theirs = SunSpecModbusClientDeviceTCP(slave_id=1, ipaddr=host, ipport=int(port), timeout=10)
    theirs.scan()
    yield ["--tcp", address, "--timeout", "10s"], theirs
    theirs.close()


def points(group, prefix):
    """Each point of pysunspec2's, under the code that regbus gives it."""
    for name, point in group.points.items():
        if point.pdef["type"] != "pad":
            yield prefix + name, point
    for name, inner in group.groups.items():
        repeats = enumerate(inner) if isinstance(inner, list) else [(None, inner)]
        for index, repeat in repeats:
            yield from points(repeat, f"{prefix}{name}_" + ("" if index is None else f"{index}_"))


def letters(name):
    return name.lower().replace("_", "")


def test_both_read_the_same(spec, inverter):
    link, theirs = inverter
    known = theirs.model_list
    assert [(model.model_id, model.model_len) for model in known] == [item for item in CHAIN if item[0] != 64999]
    all_points = dict(pair for model in known for pair in points(model, f"{model.model_id}:"))
    assert all_points["103:W"].cvalue == -12340
    assert all_points["705:Crv_1_Pt_2_V"].cvalue == 107.5

    ours = json.loads(run("regbus", "read", "--json", spec, *all_points, *link).stdout, parse_float=Decimal)
    for (code, point), item in zip(all_points.items(), ours, strict=True):
        symbols = {symbol["value"]: symbol["name"] for symbol in point.pdef.get("symbols", [])}
        if not symbols:
            value = Decimal(str(point.cvalue)) if isinstance(point.cvalue, float) else point.cvalue
            # Text that is not implemented is empty to regbus.
            assert item["value"] == ("" if value is None and point.pdef["type"] == "string" else value), code
        elif point.pdef["type"].startswith("enum"):
            assert letters(item["value"]) == letters(symbols[point.value]), code
        else:
            active = {letters(name) for name, is_set in item["value"].items() if is_set is True}
            assert active == {letters(name) for bit, name in symbols.items() if point.value >> bit & 1}, code


def test_each_reads_what_the_other_writes(spec, inverter):
    link, theirs = inverter
    controls = theirs.models[123][0]
    run("regbus", "write", spec, "123:WMaxLimPct=62.5", *link)
    controls.read()
    assert (controls.WMaxLimPct.value, controls.WMaxLimPct.cvalue) == (625, 62.5)

    controls.WMaxLimPct.cvalue = 33.3
    controls.write()
    assert "33.3" in run("regbus", "read", spec, "123:WMaxLimPct", *link).stdout


def test_a_moved_model_is_noticed(simulate, spec):
    address = serve(simulate, spec, "123:ID=124")
    done = run("regbus", "identify", spec, "--tcp", address, "--timeout", "10s", status=1)
    assert "`controls_id` holds 124" in done.stderr
