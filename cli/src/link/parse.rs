//! The values of link options.

use std::time::Duration;

use regbus::Timing;
use regbus::map::Dialect;

/// Checks only the form of `HOST:PORT`. A host's name is looked up for each connection.
pub fn parse_address(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {
            Ok(text.to_owned())
        }
        _ => Err("expected a host and a port, such as 127.0.0.1:502"),
    }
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
