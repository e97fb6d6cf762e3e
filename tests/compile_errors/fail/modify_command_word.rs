use regbus::devices::tesys_tera::{self as tera, TesysTera};
use regbus::Target;

fn main() {
    let relay = Target::<TesysTera>::new(1);
    let _ = relay.modify(tera::COMMAND_WORD_1, |word| word.with_trip_reset(true));
}
