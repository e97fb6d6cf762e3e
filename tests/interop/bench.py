"""The device of bench/ as it is on the wire, worked out by hand from the spec."""

from processes import HERE

SPEC = HERE / "bench"
UNIT = 7

# From address 0.
HOLDING = [
    6000,  # speed, 60.00 Hz
    0xFFFB,  # trim, -5
    *(0xFFFE, 0x7960),  # position, -100000
    *(0x3FC0, 0x0000),  # gain, 1.5
    *(0x5678, 0x1234),  # swapped, 0x12345678 with its low word first
    *(0xFFFF, 0xFFFF, 0xFFFF, 0xFFFE),  # energy, 2**64 - 2
    *(0x7075, 0x6D70, 0x0000),  # label, "pump"
    0x1234,  # serial
]
INPUT = [0xFF83]  # temperature, -12.5 °C
DISCRETE = [True, False]

# The objects of function 43/14 that pymodbus serves, from id 0. They take two replies.
IDENTIFICATION = ["Acme", "B" * 150, "2.11", "", "P" * 150]

LINKS = ["tcp", "udp", "rtu", "ascii", "rtu-over-tcp"]
SERIAL_LINKS = ["rtu", "ascii"]
