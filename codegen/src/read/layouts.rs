//! `layouts.csv`.

use super::columns::{Column, TableKind};
use super::{Draft, Model, Row};
use crate::cell::{self, Parsed};
use crate::limits;
use crate::model::{About, FieldCoding, Kind, Layout, LayoutKind, Part, Scalar, Word};
use crate::report::{Fault, Outcome};

pub(super) fn read(draft: &mut Draft<'_>, model: &Model<'_>) {
    for row in model.rows(TableKind::Layouts) {
        let Ok(about) = draft.about(row, str::to_owned) else {
            continue;
        };
        let name = about.name.clone();
        let kind = layout(row, about).map(|layout| {
            draft.device.layouts.push(layout);
            Kind::Layout(draft.device.layouts.len() - 1)
        });
        draft.define_type(&name, kind, row, Column::Name);
    }
}

fn layout(row: &Row<'_>, about: About) -> Outcome<Layout> {
    let kind = row.required(Column::Kind, |text| {
        cell::choice(text, "kind", LayoutKind::SPELLINGS)
    });
    let base = row.optional(Column::Base, |text| {
        cell::scalar(text, &[Scalar::U8, Scalar::U16, Scalar::U32, Scalar::Bcd16])
    });
    let (kind, base) = (kind?, base?.unwrap_or(Scalar::U16));
    let parts = row.required(Column::Parts, |text| {
        let parts = cell::list(text, |text| part(text, kind, base))?;
        check_packing(&parts, base)?;
        check_presence(&parts, kind)?;
        Ok(parts)
    })?;
    Ok(Layout {
        about,
        kind,
        base,
        parts,
    })
}

/// A kind's parts, and how many of them, from the first on, are required.
fn parts_of(kind: LayoutKind) -> (&'static [(&'static str, Part)], usize) {
    const DATETIME: &[(&str, Part)] = &[
        ("year", Part::Year(0)),
        ("month", Part::Month),
        ("day", Part::Day),
        ("hour", Part::Hour),
        ("minute", Part::Minute),
        ("second", Part::Second),
        ("millisecond", Part::Millisecond),
    ];
    match kind {
        LayoutKind::DateTime => (DATETIME, 3),
        LayoutKind::Time => (&DATETIME[3..6], 2),
        LayoutKind::Version => (
            &[
                ("major", Part::Major),
                ("minor", Part::Minor),
                ("patch", Part::Patch),
            ],
            2,
        ),
        LayoutKind::Ipv4 => (
            &[
                ("a", Part::Octet(0)),
                ("b", Part::Octet(1)),
                ("c", Part::Octet(2)),
                ("d", Part::Octet(3)),
            ],
            4,
        ),
        _ => (&[], 0),
    }
}

/// The greatest number in a part of that many bits.
pub(super) fn greatest(base: Scalar, bits: u8) -> u16 {
    let coding = match base {
        Scalar::Bcd16 => FieldCoding::Bcd,
        _ => FieldCoding::Unsigned,
    };
    coding.bounds(bits).1 as u16
}

fn part(text: &str, kind: LayoutKind, base: Scalar) -> Parsed<(Part, u8)> {
    let (name, bits) = match text.split_once(':') {
        Some((name, "8")) => (name, 8),
        Some((name, "16")) => (name, 16),
        _ => {
            return Err(Fault::new(
                format!("`{text}` is not a part"),
                "write `name:8` or `name:16`",
            ));
        }
    };
    let part = match name.split_once('+') {
        Some((year, epoch))
            if kind == LayoutKind::DateTime && year.eq_ignore_ascii_case("year") =>
        {
            Part::Year(cell::integer(epoch, 0..=9999)?)
        }
        _ if base == Scalar::Bcd16 && cell::is_hex(name) => {
            return Err(Fault::new(
                format!("`{name}` could be the number or its BCD digits"),
                "write the number in decimal: `20:8` is sent as 0x20",
            ));
        }
        _ if name.starts_with(|c: char| c.is_ascii_digit()) => {
            Part::Fixed(cell::integer(name, 0..=greatest(base, bits))?)
        }
        _ => cell::choice(name, "part", parts_of(kind).0)?,
    };
    match (part, bits) {
        (Part::Year(0), 8) => Err(Fault::new(
            "a year does not fit 8 bits",
            "say where it counts from: `year+2000:8`",
        )),
        (Part::Millisecond, 8) => Err(Fault::new(
            "milliseconds do not fit 8 bits",
            "write `millisecond:16`",
        )),
        (Part::Octet(_), _) if base == Scalar::Bcd16 => Err(Fault::new(
            "an octet does not fit two BCD digits",
            "change `base` to `u16`",
        )),
        (Part::Octet(_), 16) => Err(Fault::new(
            "an octet has 8 bits",
            format!("write `0:8 {name}:8`"),
        )),
        _ => Ok((part, bits)),
    }
}

fn check_packing(parts: &[(Part, u8)], base: Scalar) -> Parsed<()> {
    let base_bits = 8 * base.size();
    let hint = "fill unused bits with `0:8`, or change `base`";
    let mut used = 0;
    for &(_, bits) in parts {
        if used % base_bits + usize::from(bits) > base_bits {
            return Err(Fault::new(
                format!("a part crosses from one `{}` to the next", base.word()),
                hint,
            ));
        }
        used += usize::from(bits);
    }
    if used % base_bits != 0 {
        return Err(Fault::new(
            format!("the parts do not fill the last `{}`", base.word()),
            hint,
        ));
    }
    if used / 8 > usize::from(limits::VALUE_BYTES) {
        return Err(Fault::new(
            format!("the layout is wider than {} bytes", limits::VALUE_BYTES),
            "remove some parts",
        ));
    }
    Ok(())
}

fn check_presence(parts: &[(Part, u8)], kind: LayoutKind) -> Parsed<()> {
    let (known, required) = parts_of(kind);
    for (position, &(name, wanted)) in known.iter().enumerate() {
        let is_wanted =
            |part| part == wanted || matches!((part, wanted), (Part::Year(_), Part::Year(_)));
        match parts.iter().filter(|&&(part, _)| is_wanted(part)).count() {
            0 if position < required => {
                return Err(Fault::new(
                    format!("the layout has no `{name}`"),
                    "add that part",
                ));
            }
            0 | 1 => {}
            _ => {
                return Err(Fault::new(
                    format!("the layout has `{name}` twice"),
                    "write a number for a part that is not used",
                ));
            }
        }
    }
    Ok(())
}
