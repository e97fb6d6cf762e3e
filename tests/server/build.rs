//! Generates the devices that the tests serve.

fn main() -> Result<(), regbus_codegen::Error> {
    let specs = [
        "specs/kinds",
        "specs/odd",
        "../firmware/meter",
        "../specs/specs/dialects",
        "../specs/specs/simulated",
    ];
    specs
        .into_iter()
        .try_for_each(regbus_codegen::build_with_server)
}
