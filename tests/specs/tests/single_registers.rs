//! A single register is neither planned nor batched. It must do as a list of one does.

use std::convert::Infallible;

use regbus::Target;
use regbus::exchange::Instant;
use regbus::io::Arrival;
use regbus::io::blocking::{Bus, Transport};
use regbus::map::Order;
use regbus::modbus::{Client, Tcp};
use regbus_test_specs::{four_bytes, four_multiple, multiple_only, padded, usual};

/// Confirms any write and answers any read, or stays silent. It keeps the PDUs.
#[derive(Default)]
struct Device {
    register_bytes: u8,
    is_silent: bool,
    now: Instant,
    requests: Vec<Vec<u8>>,
    reply: Vec<u8>,
}

impl Transport for Device {
    type Error = Infallible;

    fn now(&mut self) -> Instant {
        self.now
    }

    fn send(&mut self, frame: &[u8]) -> Result<(), Infallible> {
        let (header, pdu) = frame.split_at(7);
        let counted = |len: u8| [&[pdu[0], len], &[0xC3, 0x01, 0x80, 0x7E][..len.into()]].concat();
        let reply = match pdu[0] {
            1 | 2 => counted(1),
            3 | 4 => counted(pdu[4] * self.register_bytes),
            5 | 6 => pdu.to_vec(),
            _ => pdu[..5].to_vec(),
        };
        self.requests.push(pdu.to_vec());
        if !self.is_silent {
            self.reply = [&header[..5], &[reply.len() as u8 + 1, header[6]], &reply].concat();
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, Infallible> {
        let reply = std::mem::take(&mut self.reply);
        buffer[..reply.len()].copy_from_slice(&reply);
        if reply.is_empty() {
            self.now = until;
        }
        Ok(Arrival::Bytes(reply.len()))
    }
}

type Line = Bus<Device, Client<Tcp>>;

/// The result and the requests, in text.
fn observe(register_bytes: u8, is_silent: bool, call: &dyn Fn(&mut Line) -> String) -> String {
    let mut bus = Bus::new(
        Device {
            register_bytes,
            is_silent,
            ..Device::default()
        },
        Client::tcp(),
    );
    format!(
        "{} after {:02X?}",
        call(&mut bus),
        bus.into_parts().0.requests
    )
}

macro_rules! both_ways_agree {
    ($($module:ident::$device:ident),*) => {$(
        #[test]
        fn $module() {
            use $module::*;

            let width = $device::DESCRIPTOR.dialect.register_bytes;
            let orders = [Order::Abcd, Order::Cdab, Order::Badc, Order::Dcba];
            let mut targets = orders.map(|order| Target::<$device>::new(1).with_order(order)).to_vec();
            targets.extend([0, -1, 1, 2].map(|offset| Target::new(1).with_address_offset(offset)));
            for (target, is_silent) in targets.iter().flat_map(|target| [(*target, false), (*target, true)]) {
                both_ways_agree!(@each width, is_silent, target, read:
                    (COIL) (CONTACT) (FLAG) (WORD) (SIGNED) (LONG) (REAL) (MEASURED) (TOTAL));
                both_ways_agree!(@each width, is_silent, target, write:
                    (COIL, true) (COIL, false) (FLAG, true) (WORD, 0x8102) (SIGNED, -2) (LONG, -0x0102_0304) (REAL, 1234.5));
            }
        }
    )*};
    (@list $bus:ident, $target:ident, read ($register:expr)) => {
        $bus.run($target.read([$register])).map(|[value]| value)
    };
    (@list $bus:ident, $target:ident, write ($register:expr, $value:expr)) => {
        $bus.run($target.write_all([$register.set($value)]))
    };
    (@each $width:ident, $is_silent:ident, $target:ident, $call:ident: $($arguments:tt)*) => {$(
        assert_eq!(
            observe($width, $is_silent, &|bus| format!("{:?}", bus.target($target).$call $arguments)),
            observe($width, $is_silent, &|bus| format!("{:?}", both_ways_agree!(@list bus, $target, $call $arguments))),
            "{} {} of {:?}", stringify!($call), stringify!($arguments), $target,
        );
    )*};
}

both_ways_agree!(
    usual::Usual,
    multiple_only::MultipleOnly,
    padded::Padded,
    four_bytes::FourBytes,
    four_multiple::FourMultiple
);
