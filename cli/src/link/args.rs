//! The `LINK` arguments of `read` and `write`.

use std::time::Duration;

use clap::ArgGroup;
use regbus::Timing;

use super::client::Link;
use super::options::Options;
use super::route::Route;
use crate::device::Device;
use crate::failure::Outcome;

/// The link of `read` and `write`.
#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Link (one of)", group = ArgGroup::new("link").required(true))]
pub struct Args {
    /// Modbus RTU on a serial port
    #[arg(long, value_name = "PATH", group = "link")]
    rtu: Option<String>,
    /// Modbus TCP
    #[arg(long, value_name = "HOST:PORT", group = "link", value_parser = parse_address)]
    tcp: Option<String>,
    /// RTU frames over TCP, to a serial gateway
    #[arg(long, value_name = "HOST:PORT", group = "link", value_parser = parse_address)]
    rtu_over_tcp: Option<String>,
    /// EtherNet/IP, by unconnected explicit messages
    #[arg(long, value_name = "HOST:PORT", group = "link", value_parser = parse_address)]
    enip: Option<String>,
    /// A simulated device in memory, fresh from the factory
    #[arg(long, group = "link")]
    sim: bool,
    #[command(flatten)]
    options: Options,
    /// How long the device may take to answer [default: 500ms]
    #[arg(long, value_name = "TIME", value_parser = parse_timeout)]
    timeout: Option<Duration>,
    /// How often to send a request again; a start or a reset is sent only once [default: 2]
    #[arg(long, value_name = "N")]
    retries: Option<u8>,
}

impl Args {
    /// Checks the options. The link opens when it is first used.
    pub fn to(&self, device: Device) -> Outcome<Link> {
        let routes = [
            self.rtu.clone().map(Route::Rtu),
            self.tcp.clone().map(Route::Tcp),
            self.rtu_over_tcp.clone().map(Route::RtuOverTcp),
            self.enip.clone().map(Route::Enip),
        ];
        let route = routes.into_iter().flatten().next();
        let route = route.unwrap_or(Route::simulated(device));
        self.options.check(device, std::slice::from_ref(&route))?;
        let mut timing = Timing::new();
        timing = self
            .timeout
            .map_or(timing, |timeout| timing.with_timeout(timeout));
        timing = self
            .retries
            .map_or(timing, |retries| timing.with_retries(retries));
        Ok(Link::new(device, route, self.options, timing))
    }
}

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

fn parse_timeout(text: &str) -> Result<Duration, String> {
    match parse_duration(text)? {
        timeout if timeout <= Timing::LONGEST => Ok(timeout),
        _ => Err(format!("the longest is {}s", Timing::LONGEST.as_secs())),
    }
}
