//! The types of a device's units: those of `regbus::units`, and new ones for any other symbol.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::quote;
use regbus_schema::value::UNITS;

use super::docs;
use super::tokens::{doc, ident};
use crate::model::Device;
use crate::names;

/// The type for each symbol.
pub(super) struct Units(BTreeMap<String, String>);

impl Units {
    pub fn of(device: &Device) -> Self {
        let registers = device
            .registers
            .iter()
            .map(|register| &register.encoding.unit);
        let members = device
            .structs
            .iter()
            .flat_map(|item| &item.members)
            .map(|member| &member.encoding.unit);
        let fields = device
            .bitfields
            .iter()
            .flat_map(|item| &item.fields)
            .map(|field| &field.unit);
        let symbols: BTreeSet<&String> = registers
            .chain(members)
            .chain(fields)
            .filter(|unit| !unit.is_empty())
            .collect();

        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        for symbol in &symbols {
            *uses.entry(spelt(symbol)).or_default() += 1;
        }
        let type_of = |symbol: &str| match spelt(symbol) {
            name if uses[&name] == 1 || known(symbol).is_some() => name,
            // Such as `mm` and `Mm`. Their bytes tell them apart, whatever else the spec holds.
            name => symbol
                .bytes()
                .fold(name + "X", |name, byte| format!("{name}{byte:02x}")),
        };
        Self(
            symbols
                .into_iter()
                .map(|symbol| (symbol.clone(), type_of(symbol)))
                .collect(),
        )
    }

    /// The name of the unit's type. The empty symbol has none.
    pub fn name(&self, symbol: &str) -> Option<&String> {
        self.0.get(symbol)
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.0.values()
    }

    pub fn emit(&self) -> TokenStream {
        let units = self.0.iter().map(|(symbol, name)| {
            let name = ident(name);
            if known(symbol).is_some() {
                return quote!(pub use ::regbus::units::#name;);
            }
            let doc = doc(&format!("The unit {}.", docs::plain(symbol)));
            quote! {
                #doc
                #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
                pub struct #name;

                impl ::regbus::units::Unit for #name {
                    const SYMBOL: &'static str = #symbol;
                }

                ::regbus::__unit_methods!(#name);
            }
        });
        let doc = doc("The units of this device's values.");
        quote!(#doc pub mod units { #(#units)* })
    }
}

fn known(symbol: &str) -> Option<&'static str> {
    UNITS
        .iter()
        .find(|(known, _)| *known == symbol)
        .map(|(_, name)| *name)
}

/// `%FLC` is `PercentFlc`, and `m³/h` is `M3PerH`.
fn spelt(symbol: &str) -> String {
    if let Some(name) = known(symbol) {
        return name.to_owned();
    }
    let mut words = String::new();
    for c in symbol.chars() {
        match c {
            '%' => words += " percent ",
            '°' => words += " deg ",
            '/' => words += " per ",
            'Ω' => words += " ohm ",
            'µ' | 'μ' => words.push('u'),
            '²' => words.push('2'),
            '³' => words.push('3'),
            _ => words.push(if c.is_ascii_alphanumeric() { c } else { ' ' }),
        }
    }
    names::type_name(if words.trim().is_empty() {
        "unit"
    } else {
        &words
    })
}
