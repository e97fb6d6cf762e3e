//! Generates the meter of the firmware that runs under QEMU.

fn main() -> Result<(), regbus_codegen::Error> {
    regbus_codegen::build_with_server("../../tests/firmware/meter")
}
