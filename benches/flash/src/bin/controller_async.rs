//! The N700 controller, on the async driver.

#![no_std]
#![no_main]

regbus_flash::firmware!(asynch::controller);
