//! Rows: each fact about a register, stated once for the typed API and the descriptors alike.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use regbus_schema::map::{Descriptor, RustName};

use super::context::Context;
use super::literal::Literal;
use super::tokens::{self, doc};
use super::{docs, structs, types};
use crate::model::{Confidence, Encoding};

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let (device, lowered) = (context.device, context.lowered);
    let mut rows = TokenStream::new();
    for (register, descriptor) in device.registers.iter().zip(lowered.facts.registers) {
        let name = tokens::type_name(descriptor.name);
        rows.extend(doc(&format!(
            "The row of {}.",
            docs::link(descriptor.name, "super::")
        )));
        rows.extend(row(context, &name, &register.encoding, descriptor));
        for former in descriptor.former_names {
            let (attributes, former) = (tokens::former_name(&name), tokens::type_name(former));
            rows.extend(quote!(#attributes pub type #former = #name;));
        }
    }
    let mut members = TokenStream::new();
    for (index, (item, table)) in device.structs.iter().zip(&lowered.structs).enumerate() {
        for (member, lowered) in item.members.iter().zip(*table) {
            let name = structs::marker(index, member.byte);
            members.extend(row(context, &name, &member.encoding, &lowered.descriptor));
        }
    }
    let members =
        (!members.is_empty()).then(|| quote!(mod member { use ::regbus::{map, value}; #members }));
    let doc = doc(
        "A type for each register, which holds its facts. Signatures and compile errors name these.",
    );
    quote! {
        #doc
        pub mod row {
            use ::regbus::{map, value};
            #rows
        }

        #members
    }
}

/// A large device has a thousand rows, so whatever is added here shows in its build time. That is why
/// a row's type, of which there is never a value, derives nothing.
fn row(context: &Context<'_>, name: &Ident, encoding: &Encoding, row: &Descriptor) -> TokenStream {
    let (device, value) = (&context.name, context.value_type(encoding).tokens(true));
    let is_member = !row.is_on_modbus() && row.cip.is_none();
    let rights = tokens::ident(row.access.variant());
    let access = match row.confidence {
        Confidence::Unsure if row.access.is_writable() && !is_member => {
            quote!(map::access::Unsure<map::access::#rights>)
        }
        _ => quote!(map::access::#rights),
    };
    let reach = types::reach(row.is_on_modbus(), row.cip.is_some() || is_member);
    let (size, descriptor) = (tokens::number(encoding.size), row.literal(&context.tables));
    let raw = match encoding.exponent {
        Some(_) => quote!(::regbus::__private::AmountBuffer),
        None => quote!([u8; #size]),
    };
    quote! {
        pub enum #name {}

        impl map::Row for #name {
            type Device = super::#device;
            type Value = #value;
            type Access = #access;
            type Reach = #reach;
            type Raw = #raw;
            const DESCRIPTOR: map::Descriptor = #descriptor;
        }
    }
}
