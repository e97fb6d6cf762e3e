use regbus::devices::n700::{self, N700};
use regbus::{server::State, units::Ampere};

fn main() {
    let _ = State::<N700>::new().set(n700::OUTPUT_FREQUENCY, Ampere::whole(5));
}
