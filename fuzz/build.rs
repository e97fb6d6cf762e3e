//! Generates the device that the target `server` serves.

fn main() -> Result<(), regbus_codegen::Error> {
    regbus_codegen::build_with_server("../tests/server/specs/kinds")
}
