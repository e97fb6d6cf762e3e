//! What the generator adds to a device for its server's side, and the constants that come of it.

#![expect(
    clippy::indexing_slicing,
    reason = "these functions run only while a program is built"
)]

use super::{
    accepts::accepts,
    slot::{Rules, Slot},
};
use crate::{
    map::{Alias, Allowed, Buffer, Descriptor, Device, DeviceDescriptor, Dialect, Row, Span},
    modbus::serving::Exceptions,
};

/// A device whose server's side has been generated. Only generated code implements it.
#[diagnostic::on_unimplemented(
    message = "the server's side of `{Self}` has not been generated",
    label = "cannot be served",
    note = "use `regbus_codegen::build_with_server` or `regbus generate --server`; for a built-in device, the feature `server`"
)]
pub trait Servable: Device {
    /// An array for the raw forms of all values.
    #[doc(hidden)]
    type Bytes: Buffer;
    /// An array with a bit for each of those bytes.
    #[doc(hidden)]
    type Marks: Buffer;

    #[doc(hidden)]
    const SLOTS: &'static [Slot];
    #[doc(hidden)]
    const PROFILE: Profile;
    #[doc(hidden)]
    const INITIAL: Self::Bytes;
}

/// A row that its device's [`State`](super::State) holds. Only generated code implements it.
#[diagnostic::on_unimplemented(
    message = "the register `{Self}` is not served",
    label = "no server holds this register",
    note = "a server holds the rows that have a whole Modbus address or a vendor's function, if the server's side of their device is generated"
)]
pub trait Served: Row {
    /// The row's index in the device's `registers`.
    #[doc(hidden)]
    const NUMBER: usize;
}

#[diagnostic::do_not_recommend]
impl<R: Served> Served for Allowed<R> {
    const NUMBER: usize = R::NUMBER;
}

/// Makes a device [`Servable`]. Each row that it holds comes with its index in `registers`, in
/// their order, and with its first raw form if that is neither in the spec nor zero.
#[doc(hidden)]
#[macro_export]
macro_rules! __server {
    (device: $device:ident, $($row:ty = $number:literal $(starts $start:literal)?,)*) => {
        const _: () = {
            const SEEDS: &[$crate::__private::Seed] = &[
                $($crate::__private::Seed::of::<$row>($device::DESCRIPTOR, $number)$(.starting($start))?,)*
            ];
            const SIZE: usize = $crate::__private::Seed::size(SEEDS);
            const PROFILE: $crate::__private::Profile =
                $crate::__private::Profile::of($device::DESCRIPTOR, SEEDS);

            impl $crate::server::Servable for $device {
                type Bytes = [u8; SIZE];
                type Marks = [u8; SIZE.div_ceil(8)];

                const SLOTS: &'static [$crate::__private::Slot] =
                    &$crate::__private::Seed::slots::<{ SEEDS.len() }>(SEEDS, &PROFILE);
                const PROFILE: $crate::__private::Profile = PROFILE;
                const INITIAL: [u8; SIZE] = $crate::__private::Seed::initial($device::DESCRIPTOR, SEEDS);
            }

            $(impl $crate::server::Served for $row {
                const NUMBER: usize = $number;
            })*
        };
    };
}

/// A row's slot before it has a place in the state, and what the row starts with.
#[derive(Clone, Copy)]
pub struct Seed {
    slot: Slot,
    start: &'static [u8],
}

#[allow(missing_docs)]
impl Seed {
    pub const fn of<R: Row>(device: &DeviceDescriptor, number: usize) -> Self {
        let rules = match device.dialect.register_bytes {
            4 => &const { Rules::of(&R::DESCRIPTOR, 4) },
            _ => &const { Rules::of(&R::DESCRIPTOR, 2) },
        };
        let slot = Slot {
            accepts: Some(accepts::<R>),
            rules: if rules.are_needed() {
                Some(rules)
            } else {
                None
            },
            number: number as u16,
            ..Slot::of(&R::DESCRIPTOR, device.dialect.register_bytes)
        };
        Self { slot, start: &[] }
    }

    pub const fn starting(self, start: &'static [u8]) -> Self {
        Self { start, ..self }
    }

    /// Returns how many bytes a state of these rows has.
    pub const fn size(mut seeds: &[Self]) -> usize {
        let mut size = 0;
        while let [Self { slot, .. }, rest @ ..] = seeds {
            (size, seeds) = (
                size + slot.rules().count as usize * slot.size as usize,
                rest,
            );
        }
        size
    }

    /// Gives each row its place in the state.
    pub const fn slots<const N: usize>(seeds: &[Self], profile: &Profile) -> [Slot; N] {
        let mut slots = [Slot::of(&Descriptor::EMPTY, 2); N];
        let (mut index, mut offset) = (0, 0);
        while index < N {
            let mut slot = seeds[index].slot;
            slot.offset = offset as u16;
            // A firmware links no check that nothing can call.
            if !slot.access.is_writable() && !profile.has_aliases {
                slot.accepts = None;
            }
            slots[index] = slot;
            (index, offset) = (index + 1, slot.range(slot.rules().count).start);
        }
        slots
    }

    /// Returns the state of a device as it leaves the factory.
    pub const fn initial<const N: usize>(device: &DeviceDescriptor, mut seeds: &[Self]) -> [u8; N] {
        let (mut bytes, mut offset) = ([0; N], 0);
        while let [Self { slot, start }, rest @ ..] = seeds {
            let (row, mut index) = (&device.registers[slot.number as usize], 0);
            while index < slot.rules().count as usize {
                let raw = match (row.expect, row.default) {
                    (Some(expected), _) => expected,
                    _ if index < row.repeat_defaults.len() => row.repeat_defaults[index],
                    (_, Some(default)) => default,
                    _ => *start,
                };
                let from_here = bytes.split_at_mut(offset).1;
                from_here.split_at_mut(raw.len()).0.copy_from_slice(raw);
                (index, offset) = (index + 1, offset + slot.size as usize);
            }
            seeds = rest;
        }
        bytes
    }
}

/// What the engine knows of a whole device. It is a constant, so a firmware links no code for the
/// kinds of row that its device lacks.
#[derive(Clone, Copy)]
pub struct Profile {
    /// The dialect, less the names of its exceptions.
    pub(super) dialect: Dialect,
    pub(super) exceptions: Exceptions,
    #[cfg_attr(
        not(any(feature = "std", feature = "tokio-tcp")),
        expect(dead_code, reason = "only the network drivers have connections")
    )]
    pub(crate) max_connections: u16,
    pub(super) readable: &'static [Span],
    /// Whether some readable address has no row.
    pub(super) has_reserved: bool,
    pub(super) has_bits: bool,
    pub(super) has_repeats: bool,
    /// Whether a row has a `same_as`, a `via` or a `bits_at`.
    pub(super) has_aliases: bool,
    pub(super) has_via: bool,
    /// Whether a row needs [`Rules::words`].
    pub(super) has_words: bool,
}

impl Profile {
    #[allow(missing_docs)]
    pub const fn of(device: &DeviceDescriptor, mut seeds: &[Seed]) -> Self {
        let mut profile = Self {
            dialect: Dialect {
                exceptions: &[],
                ..*device.dialect
            },
            exceptions: Exceptions::of(device.dialect),
            max_connections: device.max_connections,
            readable: device.readable,
            has_reserved: false,
            has_bits: false,
            has_repeats: false,
            has_aliases: false,
            has_via: false,
            has_words: false,
        };
        let (mut spans, mut readable) = (device.readable, 0);
        while let [span, rest @ ..] = spans {
            profile.has_bits |= span.table.holds_bits();
            (spans, readable) = (rest, readable + span.count());
        }
        let mut in_rows = 0;
        while let [Seed { slot, .. }, rest @ ..] = seeds {
            let rules = slot.rules();
            if let Some(table) = slot.table {
                profile.has_bits |= table.holds_bits();

                if slot.access.is_readable() && !rules.alone {
                    in_rows += rules.count as usize * slot.registers as usize;
                }
            }
            profile.has_repeats |= rules.count > 1;
            profile.has_words |= rules.words.is_some();
            profile.has_aliases |= rules.has_alias() || rules.bits_at.is_some();
            profile.has_via |= matches!(rules.alias, Some(Alias::Via(_)));
            seeds = rest;
        }
        profile.has_reserved = in_rows != readable;
        profile
    }
}
