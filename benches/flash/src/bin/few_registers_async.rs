//! A DV51 firmware that uses six registers, on the async driver.

#![no_std]
#![no_main]

regbus_flash::firmware!(asynch::few_registers);
