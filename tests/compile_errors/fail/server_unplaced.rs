use regbus::devices::n700::{self, N700};
use regbus::server::State;

fn main() {
    State::<N700>::new().get(n700::DIRECTION_LIMIT.at_index(1));
}
