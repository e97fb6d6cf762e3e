//! The structs that blocks are read into.

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::context::Context;
use super::literal::Literal;
use super::tokens::{self, doc, number};
use super::{docs, types};
use crate::model::{Block, Device, Register, Span, Table};
use crate::names;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let blocks = context.device.blocks.iter();
    blocks.map(|item| block(context, item)).collect()
}

fn block(context: &Context<'_>, block: &Block) -> TokenStream {
    let (device, label, name) = (
        &context.name,
        &block.about.name,
        tokens::type_name(&block.about.name),
    );
    let summary = doc(&format!(
        "{} A read of {} gives this.",
        docs::summary(&block.about),
        docs::link(label, "")
    ));
    let fields = fields(context.device, block);
    let reach = types::reach(
        fields.iter().all(|field| field.register.span.is_some()),
        fields.iter().all(|field| field.register.cip.is_some()),
    );
    let (definitions, rows): (TokenStream, TokenStream) = fields
        .iter()
        .map(|item| field(context, block, item))
        .unzip();
    let (count, stride) = block
        .repeat
        .map_or((1, 0), |repeat| (repeat.count, repeat.stride));
    let count = number(count);
    // In full, since the device's own type may be called `Some` or `None`.
    let whole = match whole(context.device, block) {
        Some(span) => {
            let whole = (span, stride).literal(&context.tables);
            quote!(::core::option::Option::Some(#whole))
        }
        None => quote!(::core::option::Option::None),
    };
    let former = block.about.former_names.iter().map(|former| {
        let (attributes, former) = (tokens::former_name(&name), tokens::type_name(former));
        quote!(#attributes pub type #former = #name;)
    });
    quote! {
        #summary
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct #name {
            #definitions
        }

        #(#former)*

        #[allow(deprecated)]
        impl map::Record for #name {
            type Device = #device;
            type Reach = #reach;
            const NAME: &'static str = #label;
            const COUNT: u16 = #count;
            const WHOLE: ::core::option::Option<(map::Span, u16)> = #whole;
            ::regbus::__block_fields! { #rows }
        }

        ::regbus::__record_traits! { #name, #rows }
    }
}

/// A field of a block's struct.
pub(super) struct Field<'a> {
    pub name: String,
    register: &'a Register,
    /// The field that this one is a former name of.
    renamed_to: Option<String>,
}

/// A field cannot have an alias, so a renamed one is there twice. It is read once.
pub(super) fn fields<'a>(device: &'a Device, block: &Block) -> Vec<Field<'a>> {
    let mut taken: HashSet<String> = block
        .fields
        .iter()
        .map(|(name, _)| names::snake(name))
        .collect();
    let prefix = format!("{}_", block.about.name);
    let mut fields = Vec::new();
    for (name, index) in &block.fields {
        let (current, register) = (names::snake(name), &device.registers[*index]);
        fields.push(Field {
            name: current.clone(),
            register,
            renamed_to: None,
        });
        for former in &register.about.former_names {
            let name = names::snake(former.strip_prefix(&prefix).unwrap_or(former));
            if taken.insert(name.clone()) {
                fields.push(Field {
                    name,
                    register,
                    renamed_to: Some(current.clone()),
                });
            }
        }
    }
    fields
}

/// The field's definition, and its name with the row that it is read from.
fn field(context: &Context<'_>, block: &Block, field: &Field<'_>) -> (TokenStream, TokenStream) {
    let Register {
        about,
        encoding,
        repeat,
        ..
    } = field.register;
    let attributes = match &field.renamed_to {
        Some(current) => tokens::former_name(current),
        None => doc(&format!(
            "{} See {}.",
            docs::summary(about),
            docs::link(&about.name, "")
        )),
    };
    let (name, row) = (tokens::ident(&field.name), tokens::type_name(&about.name));
    let value = context.value_type(encoding).tokens(false);
    let (value, row) = match repeat.filter(|_| block.repeat.is_none()) {
        Some(repeat) => {
            let count = number(repeat.count);
            (quote!([#value; #count]), quote!([row::#row; #count]))
        }
        None => (value, quote!(row::#row)),
    };
    (quote!(#attributes pub #name: #value,), quote!(#name: #row,))
}

/// The first record's addresses, if one request reads any record. Exponents are left to the planner.
fn whole(device: &Device, block: &Block) -> Option<Span> {
    let mut rows = block
        .fields
        .iter()
        .map(|&(_, index)| &device.registers[index]);
    if rows.any(|row| row.encoding.exponent.is_some()) {
        return None;
    }
    let mut spans = block.fields.iter().map(|&(_, index)| {
        let Register { span, repeat, .. } = device.registers[index];
        let own = repeat.filter(|_| block.repeat.is_none());
        span.map(|span| Span {
            last: span.last + own.map_or(0, |own| (own.count - 1) * own.stride),
            ..span
        })
    });
    let first = spans.next()??;
    let hull = spans.try_fold(first, |hull, span| {
        let span = span.filter(|span| span.table == hull.table)?;
        Some(Span {
            first: hull.first.min(span.first),
            last: hull.last.max(span.last),
            ..hull
        })
    })?;
    let most = match hull.table {
        Table::Coil | Table::Discrete => device.settings.dialect.max_read_bits,
        Table::Holding | Table::Input => device.settings.dialect.max_read,
    };
    let (count, stride) = block
        .repeat
        .map_or((1, 0), |repeat| (repeat.count, repeat.stride));
    let is_readable = |index: u16| {
        let (first, last) = (hull.first + index * stride, hull.last + index * stride);
        device.is_readable(Span::new(hull.table, first, last))
    };
    (hull.last - hull.first < most && (0..count).all(is_readable)).then_some(hull)
}
