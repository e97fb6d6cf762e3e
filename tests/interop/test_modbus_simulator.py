"""pymodbus's client and mbpoll, which is libmodbus, against our simulator."""

import re

import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient, ModbusUdpClient

import bench
from processes import read_values, run

UNIT = {"device_id": bench.UNIT}


class Simulator:
    """`place` is for the peer. A second link shows what the peer's writes mean."""

    def __init__(self, link, place, side_link):
        self.link, self.place, self.side_link = link, place, side_link

    def read(self, *names):
        return read_values(bench.SPEC, *names, *self.side_link, "--timeout", "10s")


@pytest.fixture
def simulator(request, simulate):
    link = request.param
    is_serial = link in bench.SERIAL_LINKS
    ours, theirs = request.getfixturevalue("pty_pair") if is_serial else ("127.0.0.1:0", None)
    side = "--rtu-over-tcp" if link == "tcp" else "--tcp"
    places = simulate(bench.SPEC, f"--{link}", ours, side, "127.0.0.1:0", links=2)
    if link not in ("tcp", "rtu"):
        places.reverse()
    return Simulator(link, theirs or places[0], [side, places[1]])


@pytest.fixture
def client(simulator):
    framers = {"tcp": FramerType.SOCKET, "udp": FramerType.SOCKET, "ascii": FramerType.ASCII}
    options = {"framer": framers.get(simulator.link, FramerType.RTU), "timeout": 10, "retries": 0}
    if simulator.link in bench.SERIAL_LINKS:
        client = ModbusSerialClient(simulator.place, **options)
    else:
        host, port = simulator.place.split(":")
        kind = ModbusUdpClient if simulator.link == "udp" else ModbusTcpClient
        client = kind(host, port=int(port), **options)
    with client:
        yield client


@pytest.mark.parametrize("simulator", bench.LINKS, indirect=True)
class TestPymodbus:
    def test_reads(self, client):
        assert client.read_holding_registers(0, count=16, **UNIT).registers == bench.HOLDING
        assert client.read_holding_registers(100, count=125, **UNIT).registers == [3] * 125
        assert client.read_input_registers(0, **UNIT).registers == bench.INPUT
        assert client.read_discrete_inputs(0, count=2, **UNIT).bits[:2] == bench.DISCRETE

    def test_writes_coils(self, client, simulator):
        pattern = [True, False, False, True, True, False, False, False, True, False]
        assert not client.write_coils(0, list(pattern), **UNIT).isError()
        assert not client.write_coil(9, True, **UNIT).isError()
        pattern[9] = True
        assert client.read_coils(0, count=10, **UNIT).bits[:10] == pattern
        assert simulator.read("relay") == [pattern]

    def test_writes_registers(self, client, simulator):
        assert client.write_register(0, 4999, **UNIT).registers == [4999]
        assert client.write_registers(2, [1, 2, 0xC000, 0, 2, 1], **UNIT).count == 6
        assert simulator.read("speed", "position", "gain", "swapped") == [49.99, 65538, -2, 65538]

    def test_function_23_writes_before_it_reads(self, client):
        reply = client.readwrite_registers(
            read_address=0, read_count=4, write_address=0, values=[1234, 9], **UNIT
        )
        assert reply.registers == [1234, 9, *bench.HOLDING[2:4]]

    def test_identification(self, client):
        reply = client.read_device_information(read_code=1, **UNIT)
        assert (reply.information[0], reply.information[1]) == (b"regbus simulator", b"bench")
        assert (sorted(reply.information), reply.more_follows) == ([0, 1, 2], 0)
        assert client.read_device_information(read_code=4, object_id=9, **UNIT).exception_code == 2

    def test_exceptions(self, client):
        assert client.diag_query_data(b"\x12\x34", **UNIT).exception_code == 1
        assert client.read_holding_registers(15, count=2, **UNIT).exception_code == 2
        assert client.read_coils(10, **UNIT).exception_code == 2
        assert client.write_register(15, 1, **UNIT).exception_code == 2
        assert client.write_registers(0, [40001, 1], **UNIT).exception_code == 3
        assert client.read_holding_registers(0, count=16, **UNIT).registers == bench.HOLDING


def mbpoll(simulator, options, *values, status=0):
    if simulator.link == "rtu":
        link = ["-m", "rtu", "-P", "none", simulator.place]
    else:
        host, port = simulator.place.split(":")
        link = ["-p", port, host]
    once = f"-1 -0 -o 10 -a {bench.UNIT} {options}".split()
    return run("mbpoll", *once, *link, *values, status=status)


def polled(simulator, options):
    return re.findall(r"^\[\d+\]:\s+(\S+)", mbpoll(simulator, options).stdout, re.MULTILINE)


@pytest.mark.parametrize("simulator", ["tcp", "rtu"], indirect=True)
class TestMbpoll:
    def test_reads(self, simulator):
        assert [int(word, 16) for word in polled(simulator, "-t 4:hex -r 0 -c 16")] == bench.HOLDING
        assert polled(simulator, "-t 4:int -B -r 2") == ["-100000"]
        assert polled(simulator, "-t 4:float -B -r 4") == ["1.5"]
        assert polled(simulator, "-t 4:int -r 6") == [str(0x12345678)]
        assert polled(simulator, "-t 3:hex -r 0") == ["0xFF83"]
        assert polled(simulator, "-t 1 -r 0 -c 2") == ["1", "0"]

    def test_writes_coils(self, simulator):
        mbpoll(simulator, "-t 0 -r 0", *"100110001")
        mbpoll(simulator, "-t 0 -r 9", "1")
        assert polled(simulator, "-t 0 -r 0 -c 10") == list("1001100011")
        assert simulator.read("relay") == [[bit == "1" for bit in "1001100011"]]

    def test_writes_registers(self, simulator):
        mbpoll(simulator, "-t 4 -r 0", "4999")
        mbpoll(simulator, "-t 4:float -B -r 4", "0.1")
        assert simulator.read("speed", "gain") == [49.99, 0.1]

    def test_exceptions(self, simulator):
        assert "Illegal data address" in mbpoll(simulator, "-t 4 -r 16", status=1).stderr
        assert "Illegal data value" in mbpoll(simulator, "-t 4 -r 0", "40001", status=1).stderr
        assert simulator.read("speed") == [60]
