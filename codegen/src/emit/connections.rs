//! One constant for each class 1 connection.

use proc_macro2::TokenStream;
use quote::quote;

use super::context::Context;
use super::{constants, docs, tokens};
use crate::model::{Alias, Connection, Device, Kind};

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let connections = context.device.connections.iter().enumerate();
    connections
        .map(|(index, item)| connection(context.device, index, item))
        .collect()
}

fn connection(device: &Device, index: usize, connection: &Connection) -> TokenStream {
    let Connection {
        ref about,
        output,
        input,
        configuration,
    } = *connection;
    let [output, input] = [output, input].map(|row| &device.registers[row].about.name);
    let (settings, has_pkw) = (&device.settings, carries_pkw(device, connection));
    let channel = if has_pkw { ", with a PKW channel" } else { "" };
    let facts = [
        ("Connection", Some(format!("EtherNet/IP class 1{channel}"))),
        ("Output", Some(docs::link(output, ""))),
        ("Input", Some(docs::link(input, ""))),
        (
            "Configuration instance",
            configuration.map(|instance| instance.to_string()),
        ),
        (
            "Packet interval",
            Some(format!(
                "{} to {} ms",
                settings.min_rpi_ms, settings.max_rpi_ms
            )),
        ),
    ];
    let doc = tokens::doc(&docs::with_facts(about, facts));
    let [output, input] = [output, input].map(|name| tokens::type_name(name));
    let (pkw, index) = (has_pkw.then(|| quote!(, true)), tokens::number(index));
    let definition = constants::define(
        about,
        quote!(::regbus::enip::Connection<row::#output, row::#input #pkw>),
        quote!(::regbus::enip::Connection::new(&data::DESCRIPTOR, #index)),
    );
    quote!(#doc #definition)
}

fn carries_pkw(device: &Device, connection: &Connection) -> bool {
    let carries = |assembly: usize, half: usize| match device.registers[assembly].encoding.kind {
        Kind::Struct(index) => device.structs[index]
            .members
            .iter()
            .any(|member| member.alias == Some(Alias::Same(half))),
        _ => false,
    };
    device.settings.pkw.is_some_and(|(request, response)| {
        carries(connection.output, request) && carries(connection.input, response)
    })
}
