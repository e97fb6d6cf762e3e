//! Descriptors as Rust expressions.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use regbus_schema::map::{
    Access, Alias, Backup, BitPattern, BlockDescriptor, Cause, CipPath, Confidence,
    ConnectionDescriptor, Descriptor, DeviceFacts, Dialect, Encoding, ExceptionCode, Exponent,
    Field, FieldCoding, Kind, LayoutKind, Missing, Order, Parity, Part, Repeat, RustName, Scalar,
    Span, Table, Variant,
};
use regbus_schema::value::Decimal;

use super::tokens::{ident, number};

/// The tables that are written once, under a name. Descriptors share them, so their addresses tell
/// them apart.
#[derive(Clone, Default)]
pub(super) struct Tables(HashMap<*const (), TokenStream>);

impl Tables {
    pub fn add<T>(&mut self, table: &[T], path: TokenStream) {
        if !table.is_empty() {
            self.0.insert(table.as_ptr().cast(), path);
        }
    }

    fn path<T>(&self, table: &[T]) -> Option<TokenStream> {
        self.0.get(&table.as_ptr().cast()).cloned()
    }
}

pub(super) trait Literal {
    /// A constant expression for this value, in a module that imports `map` and `value`.
    fn literal(&self, tables: &Tables) -> TokenStream;
}

/// The elements of a table, written out even if it has a name.
pub(super) fn elements(table: &[impl Literal], tables: &Tables) -> TokenStream {
    let elements = table.iter().map(|element| element.literal(tables));
    quote!(&[#(#elements),*])
}

/// Writes structs with the fields before the `;`, and with those after it that differ from the base.
/// A field is written by its type, or by the function after `as`. Every field must be listed, so a
/// new one does not compile until it is here.
macro_rules! structs {
    ($($name:ident($base:expr => $written_as:ident::$written_base:ident $(, $skipped:ident)*) {
        $($always:ident $(as $always_by:ident)?),*;
        $($field:ident $(as $by:ident)?),*
    })*) => {$(
        impl Literal for $name {
            fn literal(&self, tables: &Tables) -> TokenStream {
                let Self { $($always,)* $($field,)* $($skipped: _,)* } = self;
                let mut fields = TokenStream::new();
                $(
                    let value = structs!(@value $always tables $($always_by)?);
                    fields.extend(quote!($always: #value,));
                )*
                $(if *$field != $base.$field {
                    let value = structs!(@value $field tables $($by)?);
                    fields.extend(quote!($field: #value,));
                })*
                quote!(map::$written_as { #fields ..map::$written_as::$written_base })
            }
        }
    )*};
    (@value $field:ident $tables:ident) => { $field.literal($tables) };
    (@value $field:ident $tables:ident $by:ident) => { $by(*$field) };
}

structs! {
    Descriptor(Descriptor::EMPTY => Descriptor::EMPTY, __non_exhaustive, omits_bits_at) {
        name, access;
        code, former_names, description, source, confidence, note, span, gap, needs_index, order, cip, repeat,
        encoding, default, repeat_defaults, expect, backup, retry, retry_only, alone, write_function,
        function as optional_hex, payload, omits_payload, alias, bits_at
    }
    Encoding(Encoding::EMPTY => Encoding::EMPTY, __non_exhaustive) {
        type_name, scalar, size;
        kind, is_array, scale, exponent, offset, unit, min, max, step, range, missing, active_low
    }
    Exponent(Exponent::EMPTY => Exponent::EMPTY, __non_exhaustive) {
        row; span, order, alone, cip, repeat, scalar, missing, value_scalar, value_missing, joined
    }
    Repeat(Repeat::EMPTY => Repeat::EMPTY, __non_exhaustive) {
        count; stride, instance_step, attribute_step
    }
    Variant(Variant::EMPTY => Variant::EMPTY, __non_exhaustive) {
        name, code; is_unsure
    }
    Field(Field::EMPTY => Field::EMPTY, __non_exhaustive) {
        name, shift; width, active_low, variants, coding, decimals, unit, alias
    }
    BlockDescriptor(BlockDescriptor::EMPTY => BlockDescriptor::EMPTY, __non_exhaustive) {
        name; former_names, description, count, fields
    }
    ConnectionDescriptor(ConnectionDescriptor::EMPTY => ConnectionDescriptor::EMPTY, __non_exhaustive) {
        name, output, input; configuration
    }
    ExceptionCode(ExceptionCode::EMPTY => ExceptionCode::EMPTY, __non_exhaustive) {
        code as hex, name; raised_for
    }
    Dialect(Dialect::STANDARD => Dialect::STANDARD, __non_exhaustive) {
        functions as binary, max_read, max_write;
        register_bytes, max_read_bits, max_write_bits, pad_coil_bytes, frame_gap_tenths, first_unit,
        last_unit, broadcast, exception_replies, exceptions, undefined_fill, connect_delay_ms, pause_ms,
        busy_pause_ms
    }
    DeviceFacts(DeviceFacts::new("", &Dialect::STANDARD) => DeviceDescriptor::EMPTY) {
        name, title, dialect as dialect_constant, unit, tcp_unit, baud, parity, stop_bits;
        manual, registers, blocks, readable, max_connections, connections, min_rpi_ms, max_rpi_ms, pkw,
        pkw_errors, data_bits, store
    }
}

fn hex(code: impl Into<u64>) -> TokenStream {
    number(format_args!("{:#04X}", code.into())).into_token_stream()
}

fn optional_hex(code: Option<u8>) -> TokenStream {
    code.map(hex)
        .map_or(quote!(None), |code| quote!(Some(#code)))
}

fn binary(bits: u32) -> TokenStream {
    number(format_args!("{bits:#b}")).into_token_stream()
}

fn dialect_constant(_: &Dialect) -> TokenStream {
    quote!(DIALECT)
}

/// Implements [`Literal`] with an expression of the value and the tables.
macro_rules! literals {
    ($($($type:ty),+ => |$value:pat_param, $tables:pat_param| $tokens:expr;)*) => {$($(
        impl Literal for $type {
            fn literal(&self, $tables: &Tables) -> TokenStream {
                let $value = *self;
                $tokens
            }
        }
    )+)*};
}

literals! {
    bool, &str => |value, _| quote!(#value);
    u8, u16, u32, usize, i64 => |value, _| number(value).into_token_stream();
    Access, Backup, Cause, Confidence, FieldCoding, LayoutKind, Order, Parity, Scalar, Table => |value, _| variant(&value, []);
    &Exponent => |value, tables| {
        let value = <Exponent as Literal>::literal(value, tables);
        quote!(&#value)
    };
    Decimal => |value, _| {
        let (mantissa, decimals) = (number(value.mantissa()), number(value.decimals()));
        quote!(value::Decimal::new(#mantissa, #decimals))
    };
    Span => |Span { table, first, last }, tables| {
        let table = table.literal(tables);
        let [first, last] = [first, last].map(|address| number(format_args!("{address:#06X}")));
        quote!(map::Span { table: #table, first: #first, last: #last })
    };
    CipPath => |CipPath { class, instance, attribute }, _| {
        let [class, instance, attribute] = [class, instance, attribute].map(hex);
        quote!(map::CipPath { class: #class, instance: #instance, attribute: #attribute })
    };
    BitPattern => |BitPattern { mask, bits }, _| {
        let [mask, bits] = [mask, bits].map(hex);
        quote!(map::BitPattern { mask: #mask, bits: #bits })
    };
    Missing => |value, _| match value {
        Missing::Pattern(bits) => variant(&value, [hex(bits)]),
        Missing::Ranges(ranges) => {
            let ranges = ranges.iter().map(|&(first, last)| [first, last].map(hex));
            let ranges = ranges.map(|ends| quote!((#(#ends),*)));
            variant(&value, [quote!(&[#(#ranges),*])])
        }
        _ => variant(&value, []),
    };
    Alias => |value, tables| match value {
        Alias::Same(row) | Alias::Via(row) => variant(&value, [row.literal(tables)]),
        Alias::Bit(row, bit) => variant(&value, [row.literal(tables), bit.literal(tables)]),
        _ => variant(&value, []),
    };
    Part => |value, tables| match value {
        Part::Year(number) | Part::Fixed(number) => variant(&value, [number.literal(tables)]),
        Part::Octet(index) => variant(&value, [index.literal(tables)]),
        _ => variant(&value, []),
    };
    Kind => |value, tables| match value {
        Kind::Enum(variants) => variant(&value, [variants.literal(tables)]),
        Kind::Bitfield(fields) => variant(&value, [fields.literal(tables)]),
        Kind::Struct(members) => variant(&value, [tables.path(members).unwrap_or_default()]),
        Kind::Layout(kind, parts) => variant(&value, [kind.literal(tables), parts.literal(tables)]),
        _ => variant(&value, []),
    };
}

fn variant<T: RustName, const N: usize>(value: &T, fields: [TokenStream; N]) -> TokenStream {
    let (name, variant) = (ident(T::TYPE), ident(value.variant()));
    match N {
        0 => quote!(map::#name::#variant),
        _ => quote!(map::#name::#variant(#(#fields),*)),
    }
}

impl<T: Literal> Literal for &[T] {
    fn literal(&self, tables: &Tables) -> TokenStream {
        tables.path(self).unwrap_or_else(|| elements(self, tables))
    }
}

/// A device may be called `Some` or `None`, so this is not for the device's own module.
impl<T: Literal> Literal for Option<T> {
    fn literal(&self, tables: &Tables) -> TokenStream {
        let value = self.as_ref().map(|value| value.literal(tables));
        value.map_or(quote!(None), |value| quote!(Some(#value)))
    }
}

impl<A: Literal, B: Literal> Literal for (A, B) {
    fn literal(&self, tables: &Tables) -> TokenStream {
        let (first, second) = (self.0.literal(tables), self.1.literal(tables));
        quote!((#first, #second))
    }
}
