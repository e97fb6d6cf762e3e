use regbus::devices::{fda7000, n700::N700};
use regbus::server::State;

fn main() {
    State::<N700>::new().get(fda7000::MOTOR_SPEED);
}
