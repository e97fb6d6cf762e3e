//! The DV51 pump controller, on the async driver.

#![no_std]
#![no_main]

regbus_flash::firmware!(asynch::pump);
