use regbus::devices::n700::{self, N700};
use regbus::{quantity, server::State};

fn main() {
    let _ = State::<N700>::new().set(n700::FREQUENCY_COMMAND, quantity!(700 Hz));
}
