//! The device's own side: the rows that its server holds.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::context::Context;
use super::tokens;
use crate::served::ServedRow;

pub(super) fn emit(context: &Context<'_>, rows: &[ServedRow]) -> TokenStream {
    let rows = rows.iter().map(|ServedRow { number, start }| {
        let name = tokens::type_name(context.lowered.facts.registers[*number].name);
        let start = start.as_deref().map(escaped).into_iter();
        let number = tokens::number(number);
        quote!(row::#name = #number #(starts #start)*)
    });
    let device = &context.name;
    quote!(::regbus::__server! { device: #device, #(#rows,)* })
}

/// A byte string with every byte in hex, since a comma or a space would upset the formatting.
fn escaped(bytes: &[u8]) -> Literal {
    let escapes: String = bytes.iter().map(|byte| format!("\\x{byte:02X}")).collect();
    (format!("b\"{escapes}\"").parse()).expect("hex escapes make a literal")
}
