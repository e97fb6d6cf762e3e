//! The tables of blocks, class 1 connections and exception codes.

use maud::{Markup, html};

use super::markup::{Section, commas, counted, described, fact, link, link_to_row, name, row_id};
use super::table::{Row, table};
use crate::emit::docs;
use crate::model::{About, Device};

pub(super) fn sections(device: &Device) -> [Option<Section>; 3] {
    [blocks(device), connections(device), exceptions(device)]
}

/// A row that links can point to.
fn named<const N: usize>(about: &About, cells: [Markup; N]) -> Row<N> {
    Row {
        id: Some(row_id(&about.name)),
        ..cells.into()
    }
}

fn blocks(device: &Device) -> Option<Section> {
    let rows = device.blocks.iter().map(|block| {
        let repeats =
            (block.repeat).map(|repeat| fact(format!("Repeats {}", docs::repeats(repeat))));
        let fields = (block.fields.iter())
            .map(|(field, row)| link(&row_id(&device.registers[*row].about.name), name(field)));
        named(
            &block.about,
            [described(&block.about, None, repeats), commas(fields)],
        )
    });
    let body = html! {
        p.lead { "Groups of registers that are read together." }
        (table(["Block", "Registers"], rows))
    };
    Section::counted("blocks", "Blocks", device.blocks.len(), body)
}

fn connections(device: &Device) -> Option<Section> {
    let assembly = |row: usize| {
        let register = &device.registers[row];
        html! {
            (link_to_row(&register.about))
            div.facts {
                @if let Some(path) = register.cip { "Instance " (path.instance) ", " }
                (counted(register.encoding.size, "byte"))
            }
        }
    };
    let rows = device.connections.iter().map(|connection| {
        let configuration = (connection.configuration)
            .map(|instance| fact(format_args!("Configuration instance {instance}")));
        let cells = [
            described(&connection.about, None, configuration),
            assembly(connection.output),
            assembly(connection.input),
        ];
        named(&connection.about, cells)
    });
    let body = html! {
        p.lead { "EtherNet/IP class 1 I/O. The scanner sends the output, and the device the input. Instances are in decimal here." }
        (table(["Connection", "Output", "Input"], rows))
    };
    Section::counted("connections", "Connections", device.connections.len(), body)
}

fn exceptions(device: &Device) -> Option<Section> {
    let rows = device.exceptions.iter().map(|exception| {
        [
            html! { (exception.code) },
            described(&exception.about, None, []),
            html! { @if exception.is_pkw { "PKW" } @else { "Modbus" } },
        ]
    });
    let body = table(["Code", "Exception", "Protocol"], rows);
    Section::counted("exceptions", "Exceptions", device.exceptions.len(), body)
}
