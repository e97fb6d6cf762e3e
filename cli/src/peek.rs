//! `regbus peek`.

use clap::value_parser;
use regbus::map::{AnyValue, DeviceDescriptor, Dialect, Order, Table};
use regbus::modbus::RawValues;
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::link::{self, Delivery, Fault};
use crate::{json, output};

const ORDERS: [Order; 4] = [Order::Abcd, Order::Cdab, Order::Badc, Order::Dcba];

/// A type's name in a spec, and its value for 32 bits.
type Wide = (&'static str, fn(u32) -> Value);

const WIDE_TYPES: [Wide; 3] = [
    ("u32", Value::from),
    ("i32", |bits| bits.cast_signed().into()),
    ("f32", |bits| json::raw_float(f32::from_bits(bits))),
];

#[derive(clap::Args)]
pub struct Args {
    /// The first address as it is sent, from 0: decimal, or hex after 0x
    #[arg(value_parser = link::parse_register)]
    address: u16,
    /// How many registers or bits to read; a 32-bit value takes 2
    #[arg(long, value_name = "N", default_value = "1", value_parser = value_parser!(u16).range(1..))]
    count: u16,
    /// The table that the address is in
    #[arg(long, default_value = "holding", ignore_case = true, value_parser = link::table_parser())]
    table: Table,
    /// Print JSON: an object for each address
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    link: link::Args,
}

pub fn run(args: &Args) -> Outcome {
    check_range(args)?;
    let mut link = args.link.to(DeviceDescriptor::UNKNOWN)?;
    link.check_raw("peek")?;
    let values = link.read_raw(args.table, args.address, args.count);
    let values = values.map_err(|fault| explain(args, fault))?;
    output::print(if args.json {
        json::lines(values.iter().map(|cell| object(&values, cell)))
    } else if args.table.holds_bits() {
        let row = |(address, bit): (u16, u32)| [label(address), bit.to_string()];
        output::table(
            Some(["ADDRESS", "BIT"]),
            &Vec::from_iter(values.iter().map(row)),
        )
    } else {
        let wide = WIDE_TYPES.iter().map(|kind| wide_table(&values, kind));
        let mut parts = Vec::from_iter([word_table(&values)].into_iter().chain(wide));
        parts.retain(|part| !part.trim().is_empty());
        parts.push(text_table(&values));
        parts.join("\n")
    })
}

fn check_range(args: &Args) -> Outcome {
    let (most, things) = match args.table.holds_bits() {
        true => (Dialect::STANDARD.max_read_bits, "bits"),
        false => (Dialect::STANDARD.max_read, "registers"),
    };
    let problem = if args.count > most {
        format!("--count is at most {most}, which is as many {things} as one request reads")
    } else if args.address.checked_add(args.count - 1).is_none() {
        "--count reaches past the last address, which is 65535".to_owned()
    } else {
        return Ok(());
    };
    Err(Failure::Usage(problem))
}

/// Many manuals print 40001 for holding register 0, and 30001 for input register 0.
fn explain(args: &Args, fault: Fault) -> Failure {
    let is_refused = fault.delivery == Delivery::Refused;
    let table = match args.address {
        30_001..=39_999 if is_refused => Table::Input,
        40_001..=49_999 if is_refused => Table::Holding,
        _ => return fault.into(),
    };
    Failure::from(fault).and(&format!(
        "  if {} is a manual's register number, try `peek {} --table {table}`",
        args.address,
        args.address % 10_000 - 1
    ))
}

fn label(address: u16) -> String {
    format!("0x{address:04X} {address}")
}

fn hex(values: &RawValues, register: u32) -> String {
    let digits = 2 * usize::from(values.register_bytes());
    format!("{register:0digits$X}")
}

/// A register's value as `u16` and `i16`, unless the device's registers are wider.
fn words(values: &RawValues, register: u32) -> Option<(u16, i16)> {
    (values.register_bytes() == 2).then_some((register as u16, register as i16))
}

fn word_table(values: &RawValues) -> String {
    let row = |(address, register)| {
        let [unsigned, signed] = words(values, register)
            .map(|(unsigned, signed)| [unsigned.to_string(), signed.to_string()])
            .unwrap_or_default();
        [label(address), hex(values, register), unsigned, signed]
    };
    let heading = ["ADDRESS", "HEX", "U16", "I16"];
    output::table(Some(heading), &Vec::from_iter(values.iter().map(row)))
}

/// The value that starts at `address` in each order, if the data reaches that far.
fn in_orders(values: &RawValues, address: u16, (_, show): &Wide) -> Option<[Value; 4]> {
    let [a, b, c, d] = ORDERS.map(|order| values.u32_at(address, order).map(show));
    Some([a?, b?, c?, d?])
}

/// Every address starts a row, since nothing tells which registers belong together.
fn wide_table(values: &RawValues, kind: &Wide) -> String {
    let row = |(address, _)| {
        let [a, b, c, d] = in_orders(values, address, kind)?.map(json::into_text);
        Some([label(address), a, b, c, d])
    };
    let (name, [a, b, c, d]) = (kind.0.to_uppercase(), ORDERS.map(|order| order.to_string()));
    let rows = Vec::from_iter(values.iter().filter_map(row));
    output::table(Some([&name, &a, &b, &c, &d].map(String::as_str)), &rows)
}

fn text_table(values: &RawValues) -> String {
    let shown = |byte: &u8| match byte {
        b' '..=b'~' => char::from(*byte),
        _ => '.',
    };
    let straight = String::from_iter(values.bytes().iter().map(shown));
    let swapped = values.bytes().chunks(2).flat_map(|word| word.iter().rev());
    let swapped = String::from_iter(swapped.map(shown));
    format!("TEXT\nABCD  \"{straight}\"\nBADC  \"{swapped}\"\n")
}

fn object(values: &RawValues, (address, register): (u16, u32)) -> Value {
    if values.span().table.holds_bits() {
        return json!({"address": address, "bit": register == 1});
    }
    let (unsigned, signed) = words(values, register).unzip();
    let bytes = register.to_be_bytes();
    let text = AnyValue::Text(&bytes[bytes.len() - usize::from(values.register_bytes())..]);
    let mut object = json!({
        "address": address,
        "hex": hex(values, register),
        "u16": unsigned,
        "i16": signed,
        "text": json::value(text),
    });
    for kind in &WIDE_TYPES {
        let by_order =
            |shown| Value::from_iter(ORDERS.map(|it| it.to_string()).into_iter().zip(shown));
        object[kind.0] = in_orders(values, address, kind).map(by_order).into();
    }
    object
}
