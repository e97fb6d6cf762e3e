//! One row of a served device, without its type: where it lies on the wire and in the state.

use core::ops::Range;

use crate::{
    map::{
        Access, Alias, Descriptor, Exponent, Field, Kind, Order, Packing, Scalar, Span, Table,
        Words,
    },
    modbus::request_pdu::VendorForm,
};

/// A row as the server's engine sees it. A device has a constant table of these.
#[derive(Clone, Copy)]
pub struct Slot {
    /// Tells whether a client may write a raw form. `None` if no write can reach the row.
    pub(super) accepts: Option<fn(&[u8]) -> bool>,
    pub(super) rules: Option<&'static Rules>,
    /// The row's index in the device's `registers`.
    pub(super) number: u16,
    /// Where the raw form of the first repeat starts in the state. The others follow it.
    pub(super) offset: u16,
    /// The bytes of one raw form. That of a command is the payload that was sent.
    pub(super) size: u8,
    /// `None` if no standard function reaches the row.
    pub(super) table: Option<Table>,
    pub(super) first: u16,
    /// How many addresses a value has, which leaves out its gap.
    pub(super) registers: u8,
    pub(super) access: Access,
    /// Byte *n* of the value's registers is byte *n* xor this of its raw form, unless the row has
    /// [`words`](Rules::words).
    pub(super) swizzle: u8,
}

/// What only a few rows have.
pub(super) struct Rules {
    pub(super) count: u16,
    pub(super) stride: u16,
    pub(super) gap: u8,
    /// How the value lies in its registers, if it does not fill them or has three.
    pub(super) words: Option<Words>,
    pub(super) alone: bool,
    pub(super) write_function: Option<u8>,
    pub(super) vendor: Option<Vendor>,
    pub(super) exponent: Option<&'static Exponent>,
    pub(super) alias: Option<Alias>,
    /// Whether the row is one bit, which its alias keeps as active or not, whatever the levels.
    pub(super) is_bit: bool,
    pub(super) active_low: bool,
    /// The fields of a bit field, if one has an alias or is inverted.
    pub(super) fields: &'static [Field],
    pub(super) bits_at: Option<Span>,
}

/// The request for a row that has a vendor's function.
#[derive(Clone, Copy)]
pub(super) struct Vendor {
    pub(super) function: u8,
    pub(super) form: VendorForm,
    pub(super) address: Option<u16>,
    pub(super) payload: u32,
}

impl Rules {
    const NONE: &'static Self = &Self {
        words: None,
        ..Self::of(&Descriptor::EMPTY, 2)
    };

    pub(super) const fn of(row: &Descriptor, register_bytes: u8) -> Self {
        let encoding = &row.encoding;
        let address = match row.span {
            Some(span) => Some(span.first),
            None => None,
        };
        Self {
            count: row.count(),
            stride: match row.repeat {
                Some(repeat) => repeat.stride,
                None => 0,
            },
            gap: row.gap,
            words: match swizzle(row, register_bytes) {
                Some(_) => None,
                None => Some(Words::new(Packing::of(encoding), register_bytes, row.order)),
            },
            alone: row.alone,
            write_function: row.write_function,
            vendor: match row.function {
                Some(function) => Some(Vendor {
                    function,
                    form: VendorForm::of(row),
                    address,
                    payload: row.payload,
                }),
                None => None,
            },
            exponent: encoding.exponent,
            alias: row.alias,
            is_bit: matches!(encoding.scalar, Scalar::Bool) && !encoding.is_array,
            active_low: encoding.active_low,
            fields: match encoding.kind {
                Kind::Bitfield(fields) if any_field(fields, true) => fields,
                _ => &[],
            },
            bits_at: row.bits_at,
        }
    }

    pub(super) const fn are_needed(&self) -> bool {
        self.count > 1
            || self.gap > 0
            || self.words.is_some()
            || self.alone
            || self.write_function.is_some()
            || self.vendor.is_some()
            || self.exponent.is_some()
            || self.alias.is_some()
            || self.active_low
            || !self.fields.is_empty()
            || self.bits_at.is_some()
    }

    /// Whether some of the value lives in another row.
    pub(super) const fn has_alias(&self) -> bool {
        self.alias.is_some() || any_field(self.fields, false)
    }
}

/// Returns the row's [`swizzle`](Slot::swizzle), if one can say how it lies in its registers.
const fn swizzle(row: &Descriptor, register_bytes: u8) -> Option<u8> {
    let swaps_bytes = matches!(row.order, Order::Badc | Order::Dcba);
    let element = match (row.encoding.kind, row.span) {
        (_, Some(span)) if span.table.holds_bits() && row.function.is_none() => return Some(0),
        (Kind::Ascii, _) => return Some(swaps_bytes as u8),
        (Kind::Command, _) => register_bytes,
        _ => row.encoding.scalar.size() as u8,
    };
    match row.order {
        _ if element < register_bytes || !element.is_power_of_two() => None,
        Order::Abcd | Order::Badc => Some((element - 2) | !swaps_bytes as u8),
        Order::Cdab | Order::Dcba => Some(!swaps_bytes as u8),
    }
}

/// Whether a field has an alias, or with `or_inverted`, is active when low.
const fn any_field(mut fields: &[Field], or_inverted: bool) -> bool {
    while let [field, rest @ ..] = fields {
        if field.alias.is_some() || or_inverted && field.active_low {
            return true;
        }
        fields = rest;
    }
    false
}

impl Slot {
    /// The slot of a row, with no rules, no check and no place in a state.
    pub(super) const fn of(row: &Descriptor, register_bytes: u8) -> Self {
        let (table, first, width) = match (row.span, row.function) {
            (Some(span), None) => (Some(span.table), span.first, span.count()),
            (Some(span), Some(_)) => (None, 0, span.count()),
            (None, _) => (None, 0, 0),
        };
        Self {
            accepts: None,
            rules: None,
            number: 0,
            offset: 0,
            size: match row.encoding.kind {
                Kind::Command => size_of::<u32>() as u8,
                _ => row.encoding.size,
            },
            table,
            first,
            registers: width as u8 - row.gap,
            access: row.access,
            swizzle: match swizzle(row, register_bytes) {
                Some(swizzle) => swizzle,
                None => 0,
            },
        }
    }

    /// Finds the slot of the row with that index in the device's `registers`.
    pub(super) const fn find(mut slots: &'static [Self], number: usize) -> Option<&'static Self> {
        // The slots are in the order of their numbers.
        while let (lower, [middle, higher @ ..]) = slots.split_at(slots.len() / 2) {
            slots = match middle.number as usize {
                found if found == number => return Some(middle),
                found if found < number => higher,
                _ => lower,
            };
        }
        None
    }

    #[inline]
    pub(super) const fn rules(&self) -> &'static Rules {
        match self.rules {
            Some(rules) => rules,
            None => Rules::NONE,
        }
    }

    /// Returns where in the state the raw form of a repeat lies.
    #[inline(always)]
    pub(super) const fn range(&self, index: u16) -> Range<usize> {
        let start = self.offset as usize + index as usize * self.size as usize;
        start..start + self.size as usize
    }
}
