#[path = "drivers.rs"]
mod drivers;
#[path = "multi_drivers.rs"]
mod multi_drivers;

use std::convert::identity as wait;

use regbus::io::blocking as driver;
