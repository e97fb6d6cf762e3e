use regbus::devices::{dv51, tesys_tera as tera};
use regbus::set;

fn main() {
    let _ = set!(dv51::FREQUENCY_COMMAND, 400.1 Hz);
    let _ = set!(dv51::FREQUENCY_COMMAND, -1 Hz);
    let _ = set!(tera::THERMAL_OVERLOAD_SERVICE_FACTOR, 1.16);
    let _ = set!(tera::USER_MAP_ADDRESS[100], 1024);
    let _ = set!(tera::USER_MAP_ADDRESS[100], u16::from(std::env::args().len() > 1));
}
