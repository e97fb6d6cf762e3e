"""Our client against cpppo's server, and our scanner against ciplink's adapter."""

import socket
import sys

import pytest
from pycomm3 import CIPDriver

from processes import read_values, run, wait_until


def is_listening(host):
    with socket.socket() as probe:
        return probe.connect_ex((host, 44818)) == 0


def test_reads_and_writes_cpppo(start, host):
    tags = "A@0x72/1/1=UDINT", "B@0x85/5/15=UINT", "C@0x72/1/2=UINT", "D@0x109/1/2=UINT"
    server = "cpppo.server.enip", "--no-config", "-U", "-a", f"{host}:44818"
    start(sys.executable, "-m", *server, *tags)
    wait_until(lambda: is_listening(host))
    link = "--enip", f"{host}:44818", "--timeout", "10s"

    # pycomm3 is the witness of what the server holds.
    with CIPDriver(host) as witness:

        def send(service, path, data=b""):
            options = {"request_data": data, "connected": False, "route_path": False}
            reply = witness.generic_message(service, *path, **options)
            assert reply.error is None
            return reply.value

        send(0x10, (0x72, 1, 1), bytes.fromhex("03020100"))
        assert read_values("tesys-tera", "l1_current", *link) == [66.051]
        settings = "full_load_current=25.8", "lldp_transmit_interval=30"
        run("regbus", "write", "tesys-tera", *settings, *link)
        assert send(0x0E, (0x85, 5, 15)) == bytes.fromhex("0201")
        assert send(0x0E, (0x109, 1, 2)) == bytes.fromhex("1e00")

    report = run("regbus", "read", "tesys-tera", "l2_current", *link, status=1).stderr
    assert "2 bytes" in report
    report = run("regbus", "read", "tesys-tera", "l3_current", *link, status=1).stderr
    assert "status 0x" in report


def test_scans_ciplink(start, host):
    adapter = start("ciplink-adapter", host, "4", "40")
    address = adapter.line()
    for task, end in [("scan", "closed"), ("multi", "closed"), ("vanish", "timed out")]:
        lines = run("interop-enip", task, address).stdout.splitlines()
        # Bytes 0 to 3 and 36 to 39 hold their offsets. Then the first four are the output.
        assert lines[0].endswith(f", {0x27262524 / 10} V")
        assert lines[1] == f"{0x02001001 / 1000} A"
        assert adapter.line() == "opened ExclusiveOwner 20ms 20ms"
        events = list(iter(adapter.line, end))
        assert "run [01, 10, 00, 02]" in events
        assert set(events) <= {"run [01, 10, 00, 02]", "run [00, 00, 00, 00]"}


@pytest.mark.parametrize("sizes", [("6", "40"), ("4", "38")])
def test_ciplink_refuses_a_wrong_size_by_name(start, host, sizes):
    adapter = start("ciplink-adapter", host, *sizes)
    assert "invalid_connection_size" in run("interop-enip", "scan", adapter.line(), status=1).stderr
