//! The device as data. Each table is an item of its own, so that a program links only what it uses.

use super::code::{Code, Fields, line};
use super::{Context, types};
use crate::model::{Block, Device, Exception};
use crate::names;

pub(super) fn emit(code: &mut Code, context: &Context<'_>) {
    let device = context.device;
    code.blank();
    code.block("mod data {", "}", |code| {
        line!(code, "use ::regbus::map::{{self, Row}};");
        line!(code, "use super::row;");
        descriptor(code, device);
        dialect(code, device);
        table(
            code,
            "pub const READABLE",
            "Span",
            device.readable.iter().copied().map(types::span),
        );
        let rows = device
            .registers
            .iter()
            .map(|register| names::type_name(&register.about.name));
        table(
            code,
            "static REGISTERS",
            "Descriptor",
            rows.map(|row| format!("row::{row}::DESCRIPTOR")),
        );
        table(
            code,
            "const BLOCKS",
            "BlockDescriptor",
            device.blocks.iter().map(block),
        );
        let connections = device.connections.iter().map(|connection| {
            let (name, output, input) =
                (&connection.about.name, connection.output, connection.input);
            Fields::default()
                .some("configuration", connection.configuration)
                .applied_to(&format!(
                    "map::ConnectionDescriptor::new({name:?}, {output}, {input})"
                ))
        });
        table(
            code,
            "const CONNECTIONS",
            "ConnectionDescriptor",
            connections,
        );
        for (name, is_pkw) in [("const EXCEPTIONS", false), ("const PKW_ERRORS", true)] {
            let codes = device
                .exceptions
                .iter()
                .filter(|code| code.is_pkw == is_pkw);
            table(code, name, "ExceptionCode", codes.map(exception));
        }
    });
}

fn table(code: &mut Code, item: &str, of: &str, rows: impl Iterator<Item = String>) {
    code.blank();
    code.block(&format!("{item}: &[map::{of}] = &["), "];", |code| {
        rows.for_each(|row| line!(code, "{row},"))
    });
}

fn descriptor(code: &mut Code, device: &Device) {
    let settings = &device.settings;
    let base = format!("map::DeviceDescriptor::new({:?}, DIALECT)", device.name);
    code.blank();
    Fields::default()
        .text("title", &device.title)
        .text("manual", &device.manual)
        .set("registers", "REGISTERS")
        .set("blocks", "BLOCKS")
        .set("readable", "READABLE")
        .set("unit", settings.unit)
        .set("tcp_unit", settings.tcp_unit)
        .set("baud", settings.baud)
        .set("parity", format_args!("map::Parity::{:?}", settings.parity))
        .set("stop_bits", settings.stop_bits)
        .set("max_connections", settings.max_connections)
        .set("connections", "CONNECTIONS")
        .set("min_rpi_ms", settings.min_rpi_ms)
        .set("max_rpi_ms", settings.max_rpi_ms)
        .set("pkw", format_args!("{:?}", settings.pkw))
        .set("pkw_errors", "PKW_ERRORS")
        .emit(
            code,
            &format!("pub static DESCRIPTOR: map::DeviceDescriptor = ::regbus::__with!({base}, {{"),
            "});",
        );
}

fn dialect(code: &mut Code, device: &Device) {
    let settings = &device.settings;
    let functions = settings
        .functions
        .iter()
        .fold(0u32, |bits, function| bits | 1 << function);
    code.blank();
    Fields::default()
        .set("functions", format_args!("{functions:#b}"))
        .set("register_bytes", settings.register_bytes)
        .set("max_read", settings.max_read)
        .set("max_write", settings.max_write)
        .set("max_read_bits", settings.max_read_bits)
        .set("max_write_bits", settings.max_write_bits)
        .set("pad_coil_bytes", settings.pad_coil_bytes)
        .set("frame_gap_tenths", settings.frame_gap_tenths)
        .set("first_unit", settings.first_unit)
        .set("last_unit", settings.last_unit)
        .set("broadcast", format_args!("{:?}", settings.broadcast))
        .set("exception_replies", settings.exception_replies)
        .set("exceptions", "EXCEPTIONS")
        .set(
            "undefined_fill",
            format_args!("{:?}", settings.undefined_fill),
        )
        .emit(
            code,
            "pub const DIALECT: &map::Dialect = &::regbus::__with!(map::Dialect::STANDARD, {",
            "});",
        );
}

fn block(block: &Block) -> String {
    Fields::default()
        .names("former_names", &block.about.former_names)
        .text("description", &block.about.description)
        .some("count", block.repeat.map(|repeat| repeat.count))
        .applied_to(&format!(
            "map::BlockDescriptor::new({:?}, &{:?})",
            block.about.name, block.fields
        ))
}

fn exception(exception: &Exception) -> String {
    let causes = exception
        .raised_for
        .iter()
        .map(|cause| format!("map::Cause::{cause:?}"));
    let causes = causes.collect::<Vec<_>>().join(", ");
    format!(
        "map::ExceptionCode::new({:#04X}, {:?}, &[{causes}])",
        exception.code, exception.about.name
    )
}
