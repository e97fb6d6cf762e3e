//! Packed CIP structures.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::context::Context;
use super::docs;
use super::tokens::{self, doc};
use crate::model::{Kind, Struct};
use crate::names;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let structs = context.device.structs.iter().enumerate();
    structs
        .map(|(index, item)| structure(context, index, item))
        .collect()
}

fn structure(context: &Context<'_>, index: usize, item: &Struct) -> TokenStream {
    let name = tokens::type_name(&item.name);
    let abouts = item.members.iter().map(|member| &member.about);
    let remarks = [
        &context.held_by(Kind::Struct(index)),
        "To make one, start from `default()`.",
    ];
    let summary = doc(&docs::of_type(&item.name, abouts, "and", remarks));

    let (mut fields, mut rows, mut getters) = (Vec::new(), Vec::new(), Vec::new());
    for member in &item.members {
        let (field, byte) = (
            tokens::snake(&member.about.name),
            tokens::number(member.byte),
        );
        let value = context.value_type(&member.encoding).tokens(false);
        let doc = doc(&docs::item(&member.about, &format!("At byte {byte}.")));
        let row = marker(index, member.byte);
        fields.push(quote!(#doc pub #field: #value,));
        rows.push(quote!(#field: member::#row = #byte,));
        // A second field, as a block gets, would leave open which of the two a write sends.
        getters.extend(member.about.former_names.iter().map(|former| {
            let (attributes, former) = (
                tokens::former_name(&field),
                tokens::ident(&names::getter(former)),
            );
            quote!(#attributes pub const fn #former(&self) -> #value { self.#field })
        }));
    }
    let getters = (!getters.is_empty()).then(|| quote!(impl #name { #(#getters)* }));
    quote! {
        #summary
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct #name {
            #(#fields)*
        }

        #getters

        ::regbus::__struct_traits! { #name, #(#rows)* }
    }
}

/// A member's row. Nobody names it, so numbers keep it unique.
pub(super) fn marker(structure: usize, byte: u16) -> Ident {
    format_ident!("Struct{structure}Byte{byte}")
}
