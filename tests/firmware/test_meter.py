"""mbpoll and pymodbus against the meter firmware, on the serial port that METER_PORT names.

The firmware keeps its state, so the tests run in this order.
"""

import os
import re
import subprocess

import pytest
from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusIOException

PORT = os.environ["METER_PORT"]
UNIT = {"device_id": 7}
CT_RATIO, WIRING, RESET_ENERGY = 16, 19, 32


def mbpoll(*arguments: str, values: tuple[int, ...] = ()) -> str:
    """Returns all that mbpoll prints. It tries again after a timeout, which a starved QEMU can cause."""
    line = ["-m", "rtu", "-b", "9600", "-P", "none", "-a", "7", "-0", "-1", "-o", "5"]
    for _ in range(3):
        command = ["mbpoll", *line, *arguments, PORT, *map(str, values)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if "timed out" not in done.stderr:
            break
    return done.stdout + done.stderr


def polled(*arguments: str) -> list[int]:
    return [int(value) for value in re.findall(r"^\[\d+\]:\s+(-?\d+)", mbpoll(*arguments), re.M)]


@pytest.fixture
def client():
    with ModbusSerialClient(PORT, baudrate=9600, timeout=5, retries=2) as client:
        assert not client.write_coil(0, False, **UNIT).isError()
        assert not client.write_registers(CT_RATIO, [100, 0, 11000, 4], **UNIT).isError()
        yield client


def test_mbpoll_reads_the_defaults_and_the_measurements():
    assert polled("-t", "4", "-r", "16", "-c", "4") == [100, 0, 11000, 4]
    assert polled("-t", "3", "-r", "0") == [2300]
    assert polled("-t", "3:int", "-B", "-r", "6") == [123456]


def test_mbpoll_writes():
    assert "Written 1" in mbpoll("-t", "4:int", "-B", "-r", "17", values=(2000,))
    assert polled("-t", "1", "-r", "0") == [0]
    assert "Written 1" in mbpoll("-t", "0", "-r", "0", values=(1,))
    assert polled("-t", "3:int", "-B", "-r", "1", "-c", "2") == [10000, 2300]
    assert polled("-t", "1", "-r", "0") == [1]
    assert "busy" in mbpoll("-t", "4", "-r", "19", values=(3,))


def test_mbpoll_gets_exceptions():
    assert "Illegal data address" in mbpoll("-t", "3", "-r", "8")
    assert "Illegal data address" in mbpoll("-t", "4", "-r", "0", values=(1,))
    assert "Illegal data value" in mbpoll("-t", "4", "-r", "16", values=(101,))
    assert "Illegal function" in mbpoll("-u")


def test_pymodbus_reads(client):
    assert client.read_input_registers(0, count=6, **UNIT).registers == [2300, 0, 0, 0, 0, 0xFFFF]
    model = client.read_holding_registers(0, count=4, **UNIT).registers
    assert client.convert_from_registers(model, client.DATATYPE.STRING) == "EM-12"
    assert client.read_device_information(**UNIT).information == {0: b"regbus", 1: b"EM-12", 2: b"1.0"}


def test_pymodbus_writes_and_gives_a_command(client):
    assert not client.write_registers(CT_RATIO, [250, 1, 0x86A0, 1], **UNIT).isError()
    assert client.read_holding_registers(CT_RATIO, count=4, **UNIT).registers == [250, 1, 0x86A0, 1]
    assert not client.write_coils(0, [True], **UNIT).isError()
    assert client.read_input_registers(5, **UNIT).registers == [5000]
    assert not client.write_register(RESET_ENERGY, 0xA55A, **UNIT).isError()
    assert client.read_input_registers(6, count=2, **UNIT).registers == [0, 0]


@pytest.mark.parametrize(
    ("address", "values", "code"),
    [
        (CT_RATIO, [5005], 3),
        (CT_RATIO, [200, 1, 0x86A1], 3),
        (CT_RATIO, [200, 0, 500, 2], 3),
        (RESET_ENERGY, [1], 3),
        (CT_RATIO, [200, 0], 2),
        (WIRING, [1, 0], 2),
    ],
)
def test_pymodbus_gets_exceptions_and_nothing_is_written(client, address, values, code):
    assert client.write_registers(address, values, **UNIT).exception_code == code
    assert client.read_holding_registers(CT_RATIO, count=4, **UNIT).registers == [100, 0, 11000, 4]


def test_a_broadcast_is_obeyed_and_another_unit_is_left_alone():
    with ModbusSerialClient(PORT, baudrate=9600, timeout=0.5, retries=0) as client:
        client.write_register(CT_RATIO, 40, device_id=0, no_response_expected=True)
        with pytest.raises(ModbusIOException):
            client.write_register(CT_RATIO, 45, device_id=8)
    assert polled("-t", "4", "-r", "16") == [40]
