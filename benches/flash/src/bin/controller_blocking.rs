//! The N700 controller, on the blocking driver.

#![no_std]
#![no_main]

regbus_flash::firmware!(blocking::controller);
