//! Enums.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::context::Context;
use super::tokens::{self, doc};
use super::{docs, types};
use crate::model::{Confidence, Enum, Kind};
use crate::names;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let enums = context.device.enums.iter().enumerate();
    enums
        .map(|(index, item)| enumeration(item, &context.held_by(Kind::Enum(index))))
        .collect()
}

fn enumeration(item: &Enum, held_by: &str) -> TokenStream {
    let (name, code) = (tokens::type_name(&item.name), types::code_type(item.base));
    let abouts = || item.variants.iter().map(|variant| &variant.about);
    let summary = doc(&docs::of_type(&item.name, abouts(), "or", [held_by]));
    let variants: Vec<Ident> = abouts().map(|about| variant(&about.name)).collect();
    let codes: Vec<_> = item
        .variants
        .iter()
        .map(|variant| tokens::number(variant.value))
        .collect();
    let variant_docs = abouts()
        .zip(&codes)
        .map(|(about, code)| doc(&docs::item(about, &format!("Code {code}."))));
    let unsure = abouts().filter(|about| about.confidence == Confidence::Unsure);
    let unsure = unsure.map(|about| variant(&about.name));
    let former = abouts().zip(&variants).flat_map(|(about, current)| {
        about.former_names.iter().map(move |former| {
            let (attributes, former) = (tokens::former_name(current), variant(former));
            quote! {
                #attributes
                #[allow(non_upper_case_globals)]
                pub const #former: Self = Self::#current;
            }
        })
    });
    let unlisted_doc =
        doc("A code that the spec does not list. A read passes it on; a write refuses it.");
    let from_code_doc = doc("Returns the variant with that code on the wire.");
    let code_doc = doc("Returns the variant's code on the wire.");
    quote! {
        #summary
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum #name {
            #(#variant_docs #variants,)*
            #unlisted_doc
            Unlisted(#code),
        }

        impl #name {
            #(#former)*

            #from_code_doc
            #[inline]
            #[allow(unreachable_patterns)]
            pub const fn from_code(code: #code) -> Self {
                match code {
                    #(#codes => Self::#variants,)*
                    _ => Self::Unlisted(code),
                }
            }

            #code_doc
            #[inline]
            pub const fn code(self) -> #code {
                match self {
                    #(Self::#variants => #codes,)*
                    Self::Unlisted(code) => code,
                }
            }
        }

        ::regbus::__enum_traits! { name: #name, code: #code, #(unsure: #unsure,)* }
    }
}

fn variant(name: &str) -> Ident {
    tokens::ident(&names::variant(name))
}
