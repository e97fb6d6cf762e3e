"""`regbus decode` on the frames of mbpoll, which is libmodbus, and on what tshark makes of them."""

import json
import re

import bench
from processes import run


def values(path):
    exchanges = map(json.loads, run("regbus", "decode", bench.SPEC, path, "--json").stdout.splitlines())
    return [(item["name"], item["value"]) for exchange in exchanges for item in exchange["values"]]


def test_mbpoll_and_tshark(simulate, tmp_path):
    host, port = simulate(bench.SPEC, "--tcp", "127.0.0.1:0")[0].split(":")
    mbpoll = ["mbpoll", "-v", "-0", "-1", "-o", "10", "-a", str(bench.UNIT), "-p", port, "-r", "0"]
    log = run(*mbpoll, host, "1234").stdout + run(*mbpoll, "-c", "4", host).stdout
    expected = [("speed", 12.34), ("speed", 12.34), ("trim", -5), ("position", -100000)]
    (tmp_path / "log").write_text(log)
    assert values(tmp_path / "log") == expected

    # Each frame takes two segments.
    segments = []
    for frame in re.findall(r"^(?:[\[<]\w\w[\]>])+$", log, re.MULTILINE):
        direction, pairs = "I" if frame[0] == "[" else "O", re.findall(r"\w\w", frame)
        segments += [f"{direction} 0000 {' '.join(part)}\n" for part in (pairs[:9], pairs[9:])]
    (tmp_path / "dump").write_text("".join(segments))
    run("text2pcap", "-D", "-T", "50000,502", tmp_path / "dump", tmp_path / "capture")
    for fields in "-e tcp.payload", "-E header=y -e tcp.stream -e tcp.payload -e frame.time":
        tshark = run("tshark", "-n", "-r", tmp_path / "capture", "-T", "fields", *fields.split())
        (tmp_path / "fields").write_text(tshark.stdout)
        assert values(tmp_path / "fields") == expected
