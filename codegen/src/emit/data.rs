//! The device as data. Each table is an item of its own, so that a program links only what it uses.

use proc_macro2::TokenStream;
use quote::quote;

use super::context::Context;
use super::literal::{Literal, elements};
use super::tokens;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let (device, lowered, facts) = (context.device, context.lowered, &context.lowered.facts);
    let mut tables = context.tables.clone();
    tables.add(facts.registers, quote!(REGISTERS));
    tables.add(facts.readable, quote!(READABLE));
    tables.add(facts.blocks, quote!(BLOCKS));

    let descriptor = facts.literal(&tables);
    let dialect = facts.dialect.literal(&tables);
    let readable = elements(facts.readable, &tables);
    let blocks = elements(facts.blocks, &tables);
    let rows = facts
        .registers
        .iter()
        .map(|row| tokens::type_name(row.name));
    let enums = device
        .enums
        .iter()
        .map(|item| tokens::type_name(&item.name));
    let variants = lowered.enums.iter().map(|table| elements(table, &tables));
    let bitfields = device
        .bitfields
        .iter()
        .map(|item| tokens::type_name(&item.name));
    let fields = lowered
        .bitfields
        .iter()
        .map(|table| elements(table, &tables));
    quote! {
        mod data {
            use ::regbus::map::{self, Row};
            use super::row;

            pub static DESCRIPTOR: map::DeviceDescriptor = #descriptor;
            pub const DIALECT: &map::Dialect = &#dialect;
            pub const READABLE: &[map::Span] = #readable;
            static REGISTERS: &[map::Descriptor] = &[#(row::#rows::DESCRIPTOR),*];
            const BLOCKS: &[map::BlockDescriptor] = #blocks;

            #(impl super::#enums {
                #[doc(hidden)]
                pub const __VARIANTS: &'static [map::Variant] = #variants;
            })*
            #(impl super::#bitfields {
                #[doc(hidden)]
                pub const __FIELDS: &'static [map::Field] = #fields;
            })*
        }
    }
}
