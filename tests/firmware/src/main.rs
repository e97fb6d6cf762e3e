//! Starts and stops an N700 drive over RS-485, from a Cortex-M3 with no allocator.
//!
//! `board` stands for your HAL. All that concerns regbus is in this file and in `glue`.

#![no_std]
#![no_main]

mod board;
mod glue;

use core::time::Duration;

use cortex_m_semihosting::{debug, hprintln};
use panic_semihosting as _;
use regbus::devices::n700::{self, FrequencySource, N700, RunCommand, RunSource};
use regbus::io::UartError;
use regbus::io::blocking::{self, Uart};
use regbus::modbus::{Client, Rtu};
use regbus::{Error, Timing, quantity, units::Hertz};

use board::{Board, DriverEnable, LineError, Ticker, Uart0};

const BAUD: u32 = 9600;
const DRIVE: u8 = 1;
const NOBODY: u8 = 2;

/// The client's buffers are as long as an N700 needs, and no longer.
type Bus =
    blocking::Bus<Uart<Uart0, Ticker, DriverEnable>, Client<Rtu, { N700::LONGEST_RTU_FRAME }>>;

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = Board::take(BAUD).expect("nothing else takes the board");
    let uart = Uart::new(board.uart, board.ticker).with_direction_pin(board.driver_enable);
    let timing = Timing::new().with_timeout(Duration::from_secs(2));
    let mut bus = Bus::new(uart, Client::new(Rtu::new(BAUD))).with_timing(timing);

    let status = match run(&mut bus) {
        Ok(()) => debug::EXIT_SUCCESS,
        Err(error) => {
            hprintln!("failed: {}", error);
            debug::EXIT_FAILURE
        }
    };
    loop {
        debug::exit(status);
    }
}

fn run(bus: &mut Bus) -> Result<(), Error<UartError<LineError>>> {
    let mut drive = bus.device::<N700>(DRIVE);
    hprintln!("frequency source: {}", drive.read(n700::FREQUENCY_SOURCE)?);

    // A constant that a register does not take would not compile.
    drive.write_all((
        n700::FREQUENCY_SOURCE.set(FrequencySource::Communication),
        n700::RUN_SOURCE.set(RunSource::Communication),
        n700::ACCELERATION_TIME.set(quantity!(2.5 s)),
    ))?;
    drive.write(n700::FREQUENCY_COMMAND, quantity!(47.25 Hz))?;
    drive.write(n700::RUN_COMMAND, RunCommand::Forward)?;

    let (frequency, ramp) = drive.read((n700::FREQUENCY_SETTING, n700::ACCELERATION_TIME))?;
    hprintln!("set to reach {} in {}", frequency, ramp);

    // A value that is known only at run time is checked before a byte is sent.
    match drive.write(n700::FREQUENCY_COMMAND, Hertz::whole(700)) {
        Err(Error::Value(why)) => hprintln!("refused: {}", why),
        other => other?,
    }
    drive.write(n700::RUN_COMMAND, RunCommand::Stop)?;

    if !is_present(bus, NOBODY)? {
        hprintln!("unit {} does not answer", NOBODY);
    }

    // After any error the bus is ready for the next call.
    let source = bus.device::<N700>(DRIVE).read(n700::FREQUENCY_SOURCE)?;
    hprintln!("frequency source: {}", source);
    Ok(())
}

/// Asks once, and does not wait long.
fn is_present(bus: &mut Bus, unit: u8) -> Result<bool, Error<UartError<LineError>>> {
    let usual = bus.timing();
    bus.set_timing(
        usual
            .with_timeout(Duration::from_millis(100))
            .with_retries(0),
    );
    let answer = bus.device::<N700>(unit).read(n700::OUTPUT_FREQUENCY);
    bus.set_timing(usual);
    match answer {
        Err(Error::Timeout(_)) => Ok(false),
        other => other.map(|_| true),
    }
}
