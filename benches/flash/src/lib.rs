//! What the measured firmwares share: a UART and a timer that the optimiser cannot see through.

#![no_std]

pub mod asynch;
pub mod blocking;
mod programs;

use core::convert::Infallible;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use regbus::exchange::{Error, Instant};
use regbus::io::UartError;

/// Stands for a peripheral's registers.
static REGISTERS: [AtomicU32; 4] = [const { AtomicU32::new(0) }; 4];
const STATUS: usize = 0;
const DATA: usize = 1;
const TIMER: usize = 2;
const PANEL: usize = 3;

/// Hands the registers' address to the unknown, so that any of them may change at any time.
#[inline(always)]
pub fn power_up() {
    core::hint::black_box(&REGISTERS);
}

/// A number from the outside world.
#[inline(always)]
pub fn input() -> u32 {
    REGISTERS[PANEL].load(Relaxed)
}

/// A number to the outside world.
#[inline(always)]
pub fn output(number: impl Into<u32>) {
    REGISTERS[PANEL].store(number.into(), Relaxed);
}

pub type Failure = Error<UartError<Infallible>>;

/// A fault code for the outside world.
pub fn report(failure: Failure) -> u32 {
    match failure {
        Error::Value(_) => 1 << 16,
        Error::Timeout(_) => 2 << 16,
        Error::OutcomeUnknown(_) => 3 << 16,
        _ => 4 << 16,
    }
}

/// The timer. The blocking and the async driver each have a trait for it.
pub struct Timer;

impl Timer {
    #[inline(always)]
    fn read() -> Instant {
        Instant::from_micros(REGISTERS[TIMER].load(Relaxed))
    }
}

/// The UART, which takes and gives one byte at a time.
pub struct Port;

impl Port {
    #[inline(always)]
    fn has_byte() -> bool {
        REGISTERS[STATUS].load(Relaxed) & 1 != 0
    }

    #[inline(always)]
    fn is_sending() -> bool {
        REGISTERS[STATUS].load(Relaxed) & 2 != 0
    }

    #[inline(always)]
    fn take(buffer: &mut [u8]) -> usize {
        let Some(first) = buffer.first_mut() else {
            return 0;
        };
        *first = REGISTERS[DATA].load(Relaxed) as u8;
        1
    }

    #[inline(always)]
    fn give(bytes: &[u8]) -> usize {
        let Some(first) = bytes.first() else { return 0 };
        REGISTERS[DATA].store((*first).into(), Relaxed);
        1
    }
}

impl embedded_io::ErrorType for Port {
    type Error = Infallible;
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        output(u32::MAX);
    }
}

/// Makes the `main` of a firmware that runs one of the programs for ever, with its bus on the stack.
#[macro_export]
macro_rules! firmware {
    (blocking::$program:ident) => {
        $crate::firmware!(blocking, |line| $crate::blocking::$program(line));
    };
    (asynch::$program:ident) => {
        $crate::firmware!(asynch, |line| $crate::asynch::block_on(
            $crate::asynch::$program(line)
        ));
    };
    ($driver:ident, |$line:ident| $run:expr) => {
        #[cortex_m_rt::entry]
        fn main() -> ! {
            let $line = &mut $crate::$driver::line();
            $crate::power_up();
            loop {
                $crate::output($run.unwrap_or_else($crate::report));
            }
        }
    };
}
