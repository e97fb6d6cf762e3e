//! The values of link options.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use regbus::Timing;
use regbus::map::{Dialect, Table};

/// Checks only the form of `HOST:PORT`. A host's name is looked up for each connection.
pub fn parse_address(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {
            Ok(text.to_owned())
        }
        _ => Err("expected a host and a port, such as 127.0.0.1:502"),
    }
}

pub fn parse_unit(text: &str) -> Result<u8, &'static str> {
    let unit = parse_register(text)
        .ok()
        .and_then(|unit| unit.try_into().ok());
    unit.ok_or("expected a number from 0 to 255")
}

/// A Modbus address, in decimal or in hex after `0x`.
pub fn parse_register(text: &str) -> Result<u16, &'static str> {
    let address = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex) => u16::from_str_radix(hex, 16),
        None => text.parse(),
    };
    address.map_err(|_| "expected an address as it is sent: 0 to 65535, or 0x0000 to 0xFFFF")
}

pub fn table_parser() -> impl TypedValueParser<Value = Table> {
    let names = PossibleValuesParser::new(["holding", "input", "coil", "discrete"]);
    names.map(|name| match name.to_lowercase().as_str() {
        "input" => Table::Input,
        "coil" => Table::Coil,
        "discrete" => Table::Discrete,
        _ => Table::Holding,
    })
}

pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let duration = humantime::parse_duration(text).ok();
    duration
        .filter(|duration| duration.as_millis() > 0)
        .ok_or("expected a time of at least 1ms with its unit, such as 500ms or 2s")
}

pub fn parse_timeout(text: &str) -> Result<Duration, String> {
    at_most(parse_duration(text)?, Timing::LONGEST)
}

/// A device's delay. Zero is allowed, to turn off the one in its spec.
pub fn parse_delay(text: &str) -> Result<Duration, String> {
    let delay = humantime::parse_duration(text)
        .map_err(|_| "expected a time with its unit, such as 50ms or 1s, or 0 for none")?;
    at_most(
        delay,
        Duration::from_millis(Dialect::LONGEST_DELAY_MS.into()),
    )
}

fn at_most(duration: Duration, longest: Duration) -> Result<Duration, String> {
    if duration > longest {
        return Err(format!("the longest is {}s", longest.as_secs()));
    }
    Ok(duration)
}
