//! Generates the devices that the tests talk to.

fn main() -> Result<(), regbus_codegen::Error> {
    regbus_codegen::build("slow")?;
    regbus_codegen::build("spec")
}
