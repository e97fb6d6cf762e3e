//! What every part of the emitter needs.

use std::collections::HashMap;

use proc_macro2::Ident;
use quote::quote;

use super::literal::Tables;
use super::units::Units;
use super::{docs, tokens};
use crate::lower::Lowered;
use crate::model::{Device, Kind};

pub(super) struct Context<'a> {
    pub device: &'a Device,
    pub lowered: &'a Lowered,
    /// The device's own type.
    pub name: Ident,
    pub units: Units,
    /// Where the table of each type is, as seen from the modules `row`, `member` and `data`.
    pub tables: Tables,
    /// The names of the registers of each type.
    registers: HashMap<Kind, Vec<&'a str>>,
}

impl<'a> Context<'a> {
    pub fn new(device: &'a Device, lowered: &'a Lowered) -> Self {
        let mut tables = Tables::default();
        for (item, table) in device.enums.iter().zip(&lowered.enums) {
            let name = tokens::type_name(&item.name);
            tables.add(table, quote!(super::#name::__VARIANTS));
        }
        for (item, table) in device.bitfields.iter().zip(&lowered.bitfields) {
            let name = tokens::type_name(&item.name);
            tables.add(table, quote!(super::#name::__FIELDS));
        }
        for (item, table) in device.structs.iter().zip(&lowered.structs) {
            let name = tokens::type_name(&item.name);
            tables.add(table, quote!(super::#name::__MEMBERS));
        }
        let mut registers = HashMap::<_, Vec<_>>::new();
        for register in &device.registers {
            let of_kind = registers.entry(register.encoding.kind).or_default();
            of_kind.push(register.about.name.as_str());
        }
        Self {
            device,
            lowered,
            name: tokens::type_name(&device.name),
            units: Units::of(device),
            tables,
            registers,
        }
    }

    /// A paragraph that links a type to the registers that hold it. It is empty if none does.
    pub fn held_by(&self, kind: Kind) -> String {
        self.registers.get(&kind).map_or_else(String::new, |names| {
            let links = names.iter().map(|name| docs::link(name, ""));
            format!("The value of {}.", docs::listed(links, "and"))
        })
    }
}
