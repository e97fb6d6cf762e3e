//! A DV51 firmware that uses six registers, on the blocking driver.

#![no_std]
#![no_main]

regbus_flash::firmware!(blocking::few_registers);
