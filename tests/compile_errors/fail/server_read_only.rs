use regbus::devices::n700::{self, N700};
use regbus::server::Write;

fn on_write(write: &Write<'_, N700>) {
    write.value(n700::OUTPUT_FREQUENCY);
}

fn main() {
    let _ = on_write;
}
