//! One constant for each class 1 connection.

use super::code::Code;
use super::{Context, constants, docs};
use crate::model::{Alias, Connection, Device, Kind};
use crate::names;

pub(super) fn emit(code: &mut Code, context: &Context<'_>) {
    let device = context.device;
    for (index, connection) in device.connections.iter().enumerate() {
        let has_pkw = carries_pkw(device, connection);
        let [output, input] = [connection.output, connection.input]
            .map(|row| names::type_name(&device.registers[row].about.name));
        let pkw = if has_pkw { ", true" } else { "" };
        code.blank();
        code.docs(&docs::item(
            &connection.about,
            &facts(device, connection, has_pkw),
        ));
        constants::define(
            code,
            &connection.about,
            &format!("::regbus::enip::Connection<row::{output}, row::{input}{pkw}>"),
            &format!("::regbus::enip::Connection::new(&data::DESCRIPTOR, {index})"),
        );
    }
}

fn facts(device: &Device, connection: &Connection, has_pkw: bool) -> String {
    let assembly = |direction: &str, row: usize| {
        let name = names::constant(&device.registers[row].about.name);
        format!("- {direction}: [`{name}`](const@{name})")
    };
    let settings = &device.settings;
    let mut facts = vec![
        "- An EtherNet/IP class 1 connection".to_owned(),
        assembly("Output", connection.output),
        assembly("Input", connection.input),
        format!(
            "- Packet interval: {} to {} ms",
            settings.min_rpi_ms, settings.max_rpi_ms
        ),
    ];
    if let Some(instance) = connection.configuration {
        facts.push(format!("- Configuration instance: {instance}"));
    }
    if has_pkw {
        facts.push("- Carries a PKW channel".to_owned());
    }
    if !connection.about.source.is_empty() {
        facts.push(format!(
            "- Manual: {}",
            docs::plain(&connection.about.source)
        ));
    }
    facts.join("\n")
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
