//! A DV51 firmware that uses fifty registers more, on the async driver.

#![no_std]
#![no_main]

regbus_flash::firmware!(asynch::many_registers);
