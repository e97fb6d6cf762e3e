//! The options that set up a link, for a client and a simulator alike.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use regbus::Target;
use regbus::io::SerialSettings;
use regbus::map::{Dialect, Order, Parity};
use regbus::sim::Simulator;

use super::route::Route;
use crate::device::Device;
use crate::failure::{Failure, Outcome};

/// What a client and a simulator both take.
#[derive(Clone, Copy, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Link options")]
pub struct Options {
    /// Bits a second, for --rtu [default: the spec's]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    baud: Option<u32>,
    /// For --rtu [default: the spec's]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["none", "even", "odd"]).map(parity))]
    parity: Option<Parity>,
    /// 1 or 2, for --rtu [default: the spec's]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=2))]
    stop_bits: Option<u8>,
    /// The adapter hears its own transmission, for --rtu
    #[arg(long)]
    pub echo: bool,
    /// The Modbus unit id [default: the spec's]
    #[arg(long, value_name = "N", value_parser = parse_unit)]
    unit: Option<u8>,
    /// Added to every Modbus address
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    address_offset: Option<i16>,
    /// The byte order of every register: ABCD, CDAB, BADC or DCBA [default: the spec's]
    #[arg(long)]
    order: Option<Order>,
    /// Print each frame to standard error
    #[arg(long)]
    pub trace: bool,
}

impl Options {
    /// Refuses an option that none of the links would use, and a unit id that one cannot carry.
    pub fn check(&self, device: Device, routes: &[Route]) -> Outcome {
        let serial = [
            ("--baud", self.baud.is_some()),
            ("--parity", self.parity.is_some()),
            ("--stop-bits", self.stop_bits.is_some()),
            ("--echo", self.echo),
        ];
        if !routes.iter().any(|route| matches!(route, Route::Rtu(_))) {
            refuse(serial, "--rtu")?;
        }
        let modbus = [
            ("--unit", self.unit.is_some()),
            ("--address-offset", self.address_offset.is_some()),
            ("--order", self.order.is_some()),
        ];
        if routes.iter().all(|route| matches!(route, Route::Enip(_))) {
            refuse(modbus, "Modbus links")?;
        }
        let Dialect {
            first_unit,
            last_unit,
            ..
        } = *device.dialect;
        let is_impossible = |route: &Route| {
            route.is_serial_line()
                && !self.is_broadcast(device, route)
                && !(first_unit..=last_unit).contains(&self.unit(device, route))
        };
        if routes.iter().any(is_impossible) {
            return Err(Failure::Usage(format!(
                "on a serial line, this device's --unit is from {first_unit} to {last_unit}"
            )));
        }
        Ok(())
    }

    pub fn is_broadcast(&self, device: Device, route: &Route) -> bool {
        route.is_serial_line() && Some(self.unit(device, route)) == device.dialect.broadcast
    }

    pub fn target(&self, device: Device, route: &Route) -> Target<Device> {
        let offset = self.address_offset.unwrap_or(0);
        let target = Target::of(device, self.unit(device, route)).with_address_offset(offset);
        self.order.map_or(target, |order| target.with_order(order))
    }

    /// A simulator that is set up as [`target`](Self::target) expects.
    pub fn simulator(&self, device: Device) -> Simulator<Device> {
        let simulator =
            Simulator::new(device).with_address_offset(self.address_offset.unwrap_or(0));
        match self.order {
            Some(order) => simulator.with_order(order),
            None => simulator,
        }
    }

    pub fn unit(&self, device: Device, route: &Route) -> u8 {
        self.unit.unwrap_or(match route {
            Route::Tcp(_) | Route::SimTcp => device.tcp_unit,
            _ => device.unit,
        })
    }

    pub fn serial(&self, device: Device) -> SerialSettings {
        SerialSettings::new(self.baud.unwrap_or(device.baud))
            .with_parity(self.parity.unwrap_or(device.parity))
            .with_stop_bits(self.stop_bits.unwrap_or(device.stop_bits))
            .with_echo(self.echo)
    }
}

fn refuse<const N: usize>(options: [(&str, bool); N], links: &str) -> Outcome {
    match options.into_iter().find(|(_, is_given)| *is_given) {
        Some((option, _)) => Err(Failure::Usage(format!("{option} applies only to {links}"))),
        None => Ok(()),
    }
}

fn parity(name: String) -> Parity {
    match name.to_lowercase().as_str() {
        "even" => Parity::Even,
        "odd" => Parity::Odd,
        _ => Parity::None,
    }
}

fn parse_unit(text: &str) -> Result<u8, &'static str> {
    let unit = match text.strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16),
        None => text.parse(),
    };
    unit.map_err(|_| "expected a number from 0 to 255")
}
