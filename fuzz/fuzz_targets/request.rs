//! The parser of request PDUs, in any dialect. What it accepts must be within the dialect's limits,
//! have the length that it announced, and give the same bytes when it is encoded again.

#![no_main]

use libfuzzer_sys::fuzz_target;
use regbus::map::{Dialect, Span, Table};
use regbus::modbus::request_pdu::{RequestPdu, Written};

fuzz_target!(|input: &[u8]| {
    let [flags, limit, ref pdu @ ..] = *input else {
        return;
    };
    let mut dialect = Dialect::STANDARD;
    dialect.functions ^= u32::from(flags >> 2 & 1) << 23 | u32::from(flags >> 3) << 4;
    dialect.register_bytes = 2 << (flags & 1);
    dialect.pad_coil_bytes = flags & 2 != 0;
    (dialect.max_read, dialect.max_write) = (1 + u16::from(limit / 2), 1 + u16::from(limit / 3));

    let announced = RequestPdu::announced_len(pdu, &dialect, None);
    let data = match RequestPdu::parse(pdu, &dialect) {
        Ok(RequestPdu::Read(span)) => read(pdu[0], span, &dialect),
        Ok(RequestPdu::Write(written)) => write(pdu[0], written, &dialect),
        Ok(RequestPdu::WriteRead(written, span)) => {
            [read(3, span, &dialect), write(16, written, &dialect)].concat()
        }
        Ok(RequestPdu::Echo) => return assert!(pdu.starts_with(&[8, 0, 0])),
        Ok(RequestPdu::Encapsulated(data)) => return assert_eq!([&[43], data].concat(), pdu),
        Err(_) => return,
    };
    assert!(dialect.serves(pdu[0]) && pdu.len() <= 253);
    assert_eq!(data, pdu[1..]);
    assert_eq!(announced, Some(pdu.len()));
});

fn range(span: Span, most: u16) -> Vec<u8> {
    let count = span.last.checked_sub(span.first).unwrap() + 1;
    assert!(count <= most);
    [span.first, count].map(u16::to_be_bytes).concat()
}

fn read(function: u8, span: Span, dialect: &Dialect) -> Vec<u8> {
    let tables = [Table::Coil, Table::Discrete, Table::Holding, Table::Input];
    assert_eq!(span.table, tables[usize::from(function) - 1]);
    range(
        span,
        if function <= 2 {
            2000
        } else {
            dialect.max_read
        },
    )
}

fn write(function: u8, Written { span, data }: Written<'_>, dialect: &Dialect) -> Vec<u8> {
    let (count, width) = (span.count(), usize::from(dialect.register_bytes));
    let (table, len, most) = match function {
        5 => (Table::Coil, 2, 1),
        6 => (Table::Holding, width, 1),
        15 if dialect.pad_coil_bytes => (Table::Coil, count.div_ceil(8).next_multiple_of(2), 1968),
        15 => (Table::Coil, count.div_ceil(8), 1968),
        _ => (Table::Holding, count * width, dialect.max_write),
    };
    assert_eq!((span.table, data.len()), (table, len));
    assert!(function != 5 || matches!(data, [0 | 0xFF, 0]));
    match (function, range(span, most)) {
        (5 | 6, range) => [&range[..2], data].concat(),
        (_, range) => [&range, &[len as u8][..], data].concat(),
    }
}
