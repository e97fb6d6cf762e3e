//! A DV51 firmware that uses fifty registers more, on the blocking driver.

#![no_std]
#![no_main]

regbus_flash::firmware!(blocking::many_registers);
