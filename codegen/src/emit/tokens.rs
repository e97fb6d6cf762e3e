//! Identifiers, numbers and attributes as tokens.

use std::fmt::Display;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;

use crate::names;

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

pub(super) fn constant(name: &str) -> Ident {
    ident(&names::constant(name))
}

pub(super) fn type_name(name: &str) -> Ident {
    ident(&names::type_name(name))
}

pub(super) fn snake(name: &str) -> Ident {
    ident(&names::snake(name))
}

/// An integer without a suffix, in the radix in which it prints.
pub(super) fn number(number: impl Display) -> Literal {
    number.to_string().parse().expect("an integer is a literal")
}

/// Markdown as the lines of a doc comment.
pub(super) fn doc_lines(markdown: &str) -> impl Iterator<Item = String> {
    markdown
        .lines()
        .map(|line| format!(" {line}").trim_end().to_owned())
}

pub(super) fn doc(markdown: &str) -> TokenStream {
    let lines = doc_lines(markdown);
    quote!(#(#[doc = #lines])*)
}

/// The attributes of an item that stands in for the one that is now called `current`.
pub(super) fn former_name(current: impl Display) -> TokenStream {
    let doc = doc(&format!("The former name of `{current}`."));
    let note = format!("renamed to `{current}`");
    quote!(#doc #[deprecated(note = #note)])
}
