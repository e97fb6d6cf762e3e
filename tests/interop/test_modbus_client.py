"""Our client against pymodbus's server."""

import json
import sys

import pytest

import bench
from processes import HERE, read_values, run


class Peer:
    def __init__(self, link, server, path=None):
        self.server = server
        address = server.line()
        self.link = [f"--{link}", path or address]
        self.options = [*self.link, "--timeout", "10s"]

    def read(self, *names):
        return read_values(bench.SPEC, *names, *self.options)

    def regbus(self, command, *arguments, status=0):
        return run("regbus", command, bench.SPEC, *arguments, *self.options, status=status)

    def request(self):
        """The next request that pymodbus got: its function, address, and values or quantity."""
        return json.loads(self.server.line())


@pytest.fixture(params=bench.LINKS)
def peer(request, start):
    command = [sys.executable, HERE / "pymodbus_server.py", request.param]
    if request.param not in bench.SERIAL_LINKS:
        return Peer(request.param, start(*command))
    ours, theirs = request.getfixturevalue("pty_pair")
    return Peer(request.param, start(*command, theirs), ours)


def test_reads_every_type_in_one_request(peer):
    names = "speed trim position gain swapped energy label serial".split()
    assert peer.read(*names) == [60, -5, -100000, 1.5, 0x12345678, 2**64 - 2, "pump", 0x1234]
    assert peer.request() == [3, 0, 16]


def test_reads_bits_and_input_registers(peer):
    relays, *others = peer.read("relay", "door", "alarm", "temperature")
    assert [index for index, is_on in enumerate(relays) if is_on] == [0, 3, 9]
    assert others == [True, False, -12.5]
    assert sorted(peer.request() for _ in range(3)) == [[1, 0, 10], [2, 0, 2], [4, 0, 1]]


def test_splits_a_long_read(peer):
    assert peer.read("curve") == [list(range(1000, 1200))]
    assert [peer.request(), peer.request()] == [[3, 100, 125], [3, 225, 75]]


def test_writes_coils(peer):
    peer.regbus("write", "relay[1]=on")
    assert peer.request() == [5, 1, [True]]
    pattern = [False, True, True, False, False, True, False, False, True, False]
    peer.regbus("write", *(f"relay[{index}]={is_on}" for index, is_on in enumerate(pattern)))
    assert peer.request() == [15, 0, pattern]
    assert peer.read("relay") == [pattern]


def test_writes_registers(peer):
    peer.regbus("write", "speed=49.99Hz")
    assert peer.request() == [6, 0, [4999]]
    peer.regbus("write", "trim=-1", "position=65538", "gain=-2", "swapped=65538")
    assert peer.request() == [16, 1, [0xFFFF, 1, 2, 0xC000, 0, 2, 1]]
    peer.regbus("write", "label=fan")
    assert peer.request() == [16, 12, [0x6661, 0x6E00, 0]]
    assert peer.read("speed", "gain", "label") == [49.99, -2, "fan"]


def test_writes_and_reads_with_function_23(peer):
    assert run("interop-write-read", *peer.link).stdout == "12.34 Hz, -2, -100000\n"
    assert peer.request() == [23, 0, [1234, 0xFFFE], 0, 4]


def test_identifies_with_more_follows(peer):
    found = json.loads(run("regbus", "identify", "--json", "--unit", "7", *peer.options).stdout)
    names = ["vendor_name", "product_code", "revision", "vendor_url", "product_name"]
    assert found == {name: text for name, text in zip(names, bench.IDENTIFICATION) if text}
    assert [peer.request() for _ in range(3)] == [[43, 1, 0], [43, 2, 0], [43, 2, 4]]


def test_names_exceptions(peer):
    assert "illegal_data_address" in peer.regbus("read", "absent", status=1).stderr
    report = peer.regbus("write", "speed=1", "absent=1", "trim=1", status=1).stderr
    assert "illegal_data_address" in report
    assert report.endswith("  written: speed\n  refused: absent\n  not sent: trim\n")
    assert peer.read("speed", "trim") == [1, -5]
