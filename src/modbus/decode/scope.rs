//! What is known of the units on a line, and so of the lengths that their frames can have.

use crate::{
    exchange::{Dropped, Target},
    map::{DeviceDescriptor, Dialect},
    modbus::{
        MAX_PDU,
        adu::{Adu, Header},
        envelope::{Expected, Form},
        function::*,
        request_pdu::{RequestPdu, VendorForm},
        serving::Wire,
    },
};

/// A spec, and how the device is set up. The unit id means nothing here.
pub(super) type Spec = Target<&'static DeviceDescriptor>;

#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub(super) wire: Wire,
    pub(super) target: Spec,
    pub(super) only_unit: Option<u8>,
    /// Bit *n* is set if a row has the vendor's function *n*. It spares a search of all the rows at
    /// each byte.
    vendor_functions: u128,
}

impl Scope {
    pub(super) fn new(wire: Wire, device: &'static DeviceDescriptor) -> Self {
        let functions = device.registers.iter().filter_map(|row| row.function);
        Self {
            wire,
            target: Target::of(device, 0),
            only_unit: None,
            vendor_functions: functions.fold(0, |set, it| set | 1_u128.unbounded_shl(it.into())),
        }
    }

    pub(super) const fn adu(&self) -> &'static dyn Adu {
        self.wire.adu()
    }

    /// Whether a frame with the header `reply` can answer `request`.
    pub(super) fn answers(&self, reply: Header, request: Header) -> bool {
        self.adu()
            .answers(reply, request, &mut { Dropped::NOTHING })
    }

    /// Returns the spec, if it describes the device with that unit id.
    pub(super) fn spec(&self, unit: u8) -> Option<Spec> {
        let device = self.target.device;
        let (dialect, is_serial) = (device.dialect, self.wire.is_line());
        let is_meant = match self.only_unit {
            _ if is_serial && Some(unit) == dialect.broadcast => true,
            Some(only) => unit == only,
            None => !is_serial || (dialect.first_unit..=dialect.last_unit).contains(&unit),
        };
        (is_meant && !device.registers.is_empty()).then_some(self.target)
    }

    pub(super) fn is_broadcast(&self, unit: u8) -> bool {
        let dialect = (self.spec(unit)).map_or(&Dialect::STANDARD, |spec| spec.device.dialect);
        self.wire.is_line() && Some(unit) == dialect.broadcast
    }

    /// Returns the sizes that the unit's registers can have. With a spec, both are the same.
    pub(super) fn register_bytes(&self, unit: u8) -> [u8; 2] {
        (self.spec(unit)).map_or([2, 4], |spec| [spec.register_bytes(); 2])
    }

    /// Returns the dialects in which a request to that unit can be written. They allow all that the
    /// standard does, since a client can ask for what the device will refuse.
    pub(super) fn dialects(&self, unit: u8) -> impl Iterator<Item = Dialect> + use<> {
        let dialect = |register_bytes, pad_coil_bytes| Dialect {
            functions: u32::MAX,
            register_bytes,
            pad_coil_bytes,
            ..Dialect::STANDARD
        };
        let [usual, other] = self.register_bytes(unit);
        [
            dialect(usual, false),
            dialect(usual, true),
            dialect(other, false),
        ]
        .into_iter()
    }

    pub(super) fn vendor_form(&self, unit: u8, function: u8) -> Option<VendorForm> {
        let is_vendors = self.vendor_functions.unbounded_shr(function.into()) & 1 == 1;
        let spec = self.spec(unit).filter(|_| is_vendors)?;
        VendorForm::find(spec.device.registers, function)
    }

    /// Returns the lengths that a request's PDU can have if it starts so. While the bytes that tell
    /// are still to come, a length is the least possible, and more than `start` has.
    pub(super) fn request_lens(&self, unit: u8, start: &[u8]) -> impl Iterator<Item = usize> {
        let vendor = start.first().and_then(|it| self.vendor_form(unit, *it));
        (self.dialects(unit))
            .filter_map(move |dialect| RequestPdu::announced_len(start, &dialect, vendor))
            .filter(|len| *len <= MAX_PDU)
    }

    /// As [`request_lens`](Self::request_lens), for a reply that does not repeat its whole request.
    pub(super) fn reply_len(&self, unit: u8, start: &[u8]) -> Option<usize> {
        let counted = match start.get(1) {
            Some(0) => None,
            count => Some(2 + usize::from(*count.unwrap_or(&1))),
        };
        let len = match *start.first()? {
            EXCEPTION => None,
            function if function > EXCEPTION => Some(Expected::EXCEPTION_LEN),
            function if self.vendor_form(unit, function).is_some() => counted,
            READ_COILS | READ_DISCRETE_INPUTS => counted,
            READ_HOLDING_REGISTERS | READ_INPUT_REGISTERS | WRITE_READ_REGISTERS => {
                counted.filter(|len| start.len() < 2 || len % 2 == 0)
            }
            WRITE_COILS | WRITE_REGISTERS => Some(5),
            ENCAPSULATED => {
                (Expected::new(Form::Objects, MAX_PDU).ok()?).len_after(ENCAPSULATED, start)
            }
            _ => None,
        };
        len.filter(|len| *len <= MAX_PDU)
    }

    /// Returns the lengths that a PDU in either direction can have if it starts so.
    pub(super) fn pdu_lens(&self, unit: u8, start: &[u8]) -> impl Iterator<Item = usize> {
        (self.request_lens(unit, start)).chain(self.reply_len(unit, start))
    }
}
