//! Makes the decoders that the arguments describe.

use regbus::map::Order;
use regbus::modbus::decode::Decoder;

use crate::device::Device;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Framing {
    Rtu,
    Tcp,
    Ascii,
}

#[derive(Clone, Copy)]
pub struct Setup {
    pub device: Device,
    pub unit: Option<u8>,
    pub order: Option<Order>,
    pub address_offset: i16,
}

impl Setup {
    pub fn decoder(self, framing: Framing) -> Decoder {
        let decoder = match framing {
            Framing::Rtu => Decoder::rtu(self.device),
            Framing::Tcp => Decoder::tcp(self.device),
            Framing::Ascii => Decoder::ascii(self.device),
        };
        let decoder = self.unit.into_iter().fold(decoder, Decoder::with_unit);
        let decoder = self.order.into_iter().fold(decoder, Decoder::with_order);
        decoder.with_address_offset(self.address_offset)
    }
}
