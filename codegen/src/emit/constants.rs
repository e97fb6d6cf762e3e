//! The constants that users name: one for each register and block.

use proc_macro2::TokenStream;
use quote::quote;

use super::context::Context;
use super::docs;
use super::tokens::{self, doc};
use crate::model::{About, Block, Kind, Register};
use crate::names;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let registers = context
        .device
        .registers
        .iter()
        .map(|row| register(context, row));
    registers
        .chain(context.device.blocks.iter().map(block))
        .collect()
}

fn register(context: &Context<'_>, register: &Register) -> TokenStream {
    let about = &register.about;
    let value = context.value_type(&register.encoding).markdown();
    let doc = doc(&docs::register(context.device, register, &value));
    let alias = register
        .code
        .iter()
        .filter(|code| is_doc_alias(code, &about.name));
    let row = tokens::type_name(&about.name);
    let handle = match register.encoding.kind {
        Kind::Command => quote!(map::Command),
        _ => quote!(map::Register),
    };
    let one = quote!(#handle<row::#row>);
    let definition = match register.repeat {
        _ if register.needs_index => define(
            about,
            quote!(map::Unplaced<#one>),
            quote!(map::Unplaced::ALL),
        ),
        Some(_) => define(
            about,
            quote!(map::Repeated<#one>),
            quote!(map::Repeated::ALL),
        ),
        None => define(about, one, quote!(#handle::FIRST)),
    };
    quote!(#doc #(#[doc(alias = #alias)])* #definition)
}

fn block(Block { about, repeat, .. }: &Block) -> TokenStream {
    let record = tokens::type_name(&about.name);
    let facts = [
        ("Value", Some(format!("[`{record}`](type@{record})"))),
        ("Repeats", repeat.map(docs::repeats)),
    ];
    let doc = doc(&docs::with_facts(about, facts));
    let one = quote!(map::Block<#record>);
    let definition = match repeat {
        Some(_) => define(
            about,
            quote!(map::Repeated<#one>),
            quote!(map::Repeated::ALL),
        ),
        None => define(about, one, quote!(map::Block::FIRST)),
    };
    quote!(#doc #definition)
}

/// The constant, and one for each of its former names.
pub(super) fn define(about: &About, rust_type: TokenStream, value: TokenStream) -> TokenStream {
    let name = tokens::constant(&about.name);
    let former = about.former_names.iter().map(|former| {
        let (attributes, former) = (tokens::former_name(&name), tokens::constant(former));
        quote!(#attributes pub const #former: #rust_type = #name;)
    });
    quote!(pub const #name: #rust_type = #value; #(#former)*)
}

/// rustdoc refuses an alias with quotes or odd spaces, and one that is the item's own name.
fn is_doc_alias(code: &str, name: &str) -> bool {
    let is_allowed =
        |c: char| c == ' ' || (c.is_alphanumeric() || c.is_ascii_graphic()) && !"\"'".contains(c);
    code.chars().all(is_allowed) && code == code.trim() && code != names::constant(name)
}
