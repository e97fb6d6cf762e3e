"""pymodbus as the bench device: `pymodbus_server.py tcp | udp | rtu-over-tcp | rtu PATH | ascii PATH`.

It prints where it serves, and then a line of JSON for each request as pymodbus decoded it.
"""

import asyncio
import json
import sys

from pymodbus import FramerType, ModbusDeviceIdentification
from pymodbus.pdu import ModbusPDU
from pymodbus.server import ModbusSerialServer, ModbusTcpServer, ModbusUdpServer
from pymodbus.simulator import DataType, SimData, SimDevice

import bench


def device() -> SimDevice:
    def registers(address: int, values: list[int]) -> SimData:
        return SimData(address, values=values, datatype=DataType.REGISTERS)

    def bits(values: list[bool]) -> SimData:
        return SimData(0, values=values + [False] * (16 - len(values)), datatype=DataType.BITS)

    coils = [bits([True, False, False, True, False, False, False, False, False, True])]
    holding = [registers(0, bench.HOLDING), registers(100, list(range(1000, 1200)))]
    return SimDevice(
        id=bench.UNIT, simdata=(coils, [bits(bench.DISCRETE)], holding, [registers(0, bench.INPUT)])
    )


def show(is_reply: bool, pdu: ModbusPDU) -> ModbusPDU:
    if not is_reply:
        if pdu.function_code == 23:
            request = [pdu.write_address, pdu.write_registers, pdu.read_address, pdu.read_count]
        elif pdu.function_code == 43:
            request = [pdu.read_code, pdu.object_id]
        else:
            request = [pdu.address, pdu.registers or pdu.bits or pdu.count]
        print(json.dumps([pdu.function_code, *request]), flush=True)
    return pdu


async def serve(link: str, path: str = "") -> None:
    framers = {"tcp": FramerType.SOCKET, "udp": FramerType.SOCKET, "ascii": FramerType.ASCII}
    options = {
        "framer": framers.get(link, FramerType.RTU),
        "identity": ModbusDeviceIdentification(info=dict(enumerate(bench.IDENTIFICATION))),
        "trace_pdu": show,
    }
    if path:
        server = ModbusSerialServer(device(), port=path, **options)
    else:
        kind = ModbusUdpServer if link == "udp" else ModbusTcpServer
        server = kind(device(), address=("127.0.0.1", 0), **options)
    await server.serve_forever(background=True)
    if not path:
        transport = server.transport
        socket = transport.get_extra_info("socket") if link == "udp" else transport.sockets[0]
    print(path or "{}:{}".format(*socket.getsockname()), flush=True)
    await server.serving


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
