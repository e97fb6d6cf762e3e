//! Bit fields, with a getter and a builder for each field.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::context::Context;
use super::literal::Literal;
use super::tokens::{self, doc, ident, number};
use super::{docs, types};
use crate::model::{Bitfield, Decimal, Field, FieldCoding, Kind, Scalar};
use crate::names;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let bitfields = context.device.bitfields.iter().enumerate();
    bitfields
        .map(|(index, item)| bitfield(context, index, item))
        .collect()
}

fn bitfield(context: &Context<'_>, index: usize, item: &Bitfield) -> TokenStream {
    let (name, base) = (tokens::type_name(&item.name), types::primitive(item.base));
    let abouts = item.fields.iter().map(|field| &field.about);
    let remarks = [
        &context.held_by(Kind::Bitfield(index)),
        "A flag is `true` when it is active.",
    ];
    let summary = doc(&docs::of_type(&item.name, abouts, "and", remarks));
    let idle = number(format_args!("{:#X}", item.idle()));
    let accessors = item.fields.iter().flat_map(|field| {
        let about = &field.about;
        let current = (&about.name, doc(&docs::item(about, &position(field))));
        let former = about
            .former_names
            .iter()
            .map(|name| (name, tokens::former_name(&about.name)));
        let all = [current].into_iter().chain(former);
        all.map(|(name, attributes)| accessors(context, &base, field, name, &attributes))
    });
    let new_doc = doc("Returns the value with every flag inactive, and all other bits 0.");
    let from_bits_doc =
        doc("Returns the value with those bits on the wire. Bits without a name are kept.");
    let bits_doc = doc("Returns the bits on the wire.");
    quote! {
        #summary
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct #name {
            bits: #base,
        }

        impl #name {
            #new_doc
            #[inline]
            pub const fn new() -> Self {
                Self { bits: #idle }
            }

            #from_bits_doc
            #[inline]
            pub const fn from_bits(bits: #base) -> Self {
                Self { bits }
            }

            #bits_doc
            #[inline]
            pub const fn bits(self) -> #base {
                self.bits
            }

            #(#accessors)*
        }

        ::regbus::__bitfield_traits! { name: #name, bits: #base, }
    }
}

fn position(field: &Field) -> String {
    match field.width {
        1 if field.active_low => format!("Bit {}, active low.", field.shift),
        1 => format!("Bit {}.", field.shift),
        width => format!("Bits {} to {}.", field.shift, field.shift + width - 1),
    }
}

/// The getter and the builder of a field, under one of its names.
fn accessors(
    context: &Context<'_>,
    base: &Ident,
    field: &Field,
    name: &str,
    attributes: &TokenStream,
) -> TokenStream {
    let (getter, builder) = (ident(&names::getter(name)), ident(&names::builder(name)));
    if field.width == 1 && field.enumeration.is_none() {
        let mask = number(format_args!("{:#X}", 1_u64 << field.shift));
        let (set, clear) = (quote!(self.bits | #mask), quote!(self.bits & !#mask));
        let (is_active, active, inactive) = match field.active_low {
            true => (quote!(self.bits & #mask == 0), clear, set),
            false => (quote!(self.bits & #mask != 0), set, clear),
        };
        return quote! {
            #attributes
            #[inline]
            pub const fn #getter(self) -> bool {
                #is_active
            }

            #attributes
            #[inline]
            #[must_use]
            pub const fn #builder(self, active: bool) -> Self {
                Self::from_bits(if active { #active } else { #inactive })
            }
        };
    }

    let (value, integer, from_number, to_number) = match field.enumeration {
        Some(index) => {
            let codes = &context.device.enums[index];
            let value = tokens::type_name(&codes.name);
            (
                quote!(#value),
                types::code_type(codes.base),
                Some(quote!(#value::from_code)),
                quote!(value.__listed_code()?),
            )
        }
        None => {
            let integer = types::primitive(integer_of(field));
            let value = context
                .quantity_type(&field.unit, &integer, field.decimals)
                .tokens(false);
            match field.unit.is_empty() && field.decimals == 0 {
                true => (value, integer, None, quote!(value)),
                false => (
                    value,
                    integer,
                    Some(quote!(value::Quantity::from_scaled)),
                    quote!(value.scaled()),
                ),
            }
        }
    };
    let [shift, width, flip] = [field.shift, field.width, field.active_low.into()].map(number);
    let convert = |number| match &from_number {
        Some(convert) => quote!(#convert(#number as #integer)),
        None => quote!(#number as #integer),
    };
    let (least, greatest) = field.coding.bounds(field.width);
    let range = format!(
        "{} to {} {}",
        Decimal::new(least, if least == 0 { 0 } else { field.decimals }),
        Decimal::new(greatest, field.decimals),
        field.unit
    );
    let range = range.trim_end();
    let place = quote!(self.bits as u64, (#shift, #width));
    let mut returned = value.clone();
    let (read, write);
    if field.coding == FieldCoding::Unsigned {
        read = convert(quote!(::regbus::__private::field(#place, #flip)));
        write = quote!(with_field(#place, #flip, #to_number as u64, #range));
    } else {
        let coding = field.coding.literal(&context.tables);
        let (mut present, mut absent) = (convert(quote!(number)), convert(quote!(0)));
        if field.coding.has_invalid_bits() {
            returned = quote!(::core::option::Option<#value>);
            present = quote!(::core::option::Option::Some(#present));
            absent = quote!(::core::option::Option::None);
        }
        read = quote! {
            match ::regbus::__private::coded_field(#place, #coding) {
                ::core::option::Option::Some(number) => #present,
                ::core::option::Option::None => #absent,
            }
        };
        write = quote!(with_coded_field(#place, #coding, #to_number as i128, #range));
    }
    quote! {
        #attributes
        #[inline]
        pub const fn #getter(self) -> #returned {
            #read
        }

        #attributes
        #[inline]
        pub fn #builder(self, value: #value) -> ::core::result::Result<Self, value::ValueError> {
            ::regbus::__private::#write.map(|bits| Self::from_bits(bits as #base))
        }
    }
}

/// The narrowest integer that has the field's bits and its sign.
fn integer_of(field: &Field) -> Scalar {
    let (unsigned, signed) = match field.width {
        0..=8 => (Scalar::U8, Scalar::I8),
        9..=16 => (Scalar::U16, Scalar::I16),
        17..=32 => (Scalar::U32, Scalar::I32),
        _ => (Scalar::U64, Scalar::I64),
    };
    let (least, _) = field.coding.bounds(field.width);
    if least < 0 { signed } else { unsigned }
}
