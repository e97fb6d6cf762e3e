//! The `retry` column: which writes may be sent again when no reply comes.

use super::presets;
use crate::cell::{self, Notation, Parsed};
use crate::model::{
    Access, BitPattern, Bitfield, Device, Encoding, Field, Kind, Register, Retried,
};
use crate::report::{Fault, nearest};

/// Reads `yes`, `no` or `only VALUE...` as a register's `retry` and `retry_only`.
pub(super) fn parse(
    text: &str,
    device: &Device,
    encoding: &Encoding,
    access: Access,
    notation: Notation,
) -> Parsed<(bool, Vec<Retried>)> {
    let mut words = text.split(' ');
    if !words
        .next()
        .is_some_and(|word| word.eq_ignore_ascii_case("only"))
    {
        let hint = "write `yes`, `no`, or `only` and the values that may be sent again";
        return match cell::yes_no(text) {
            Ok(retry) => Ok((retry, Vec::new())),
            Err(fault) => Err(Fault::new(fault.message, hint)),
        };
    }
    check_applies(encoding, access)?;
    if text.contains([',', ';']) {
        return Err(Fault::new(
            format!("`{text}` is ambiguous: a comma may end a value or mark decimals"),
            "separate the values with spaces, and write decimals with a point",
        ));
    }

    let (mut values, mut fields) = (Vec::new(), Vec::new());
    for word in words {
        if let Kind::Bitfield(index) = encoding.kind
            && let Some(field) = field(word, &device.bitfields[index])?
        {
            fields.push(field);
        } else {
            values.push(exact(word, device, encoding, notation)?);
        }
    }
    if let (Kind::Bitfield(index), [_, ..]) = (encoding.kind, &fields[..]) {
        values.push(none_active_but(&fields, &device.bitfields[index], encoding));
    }
    if values.is_empty() {
        let hint = "list the values that may be sent again, like `only stop`, or write `no`";
        return Err(Fault::new("`only` names no value", hint));
    }
    Ok((false, values))
}

/// What may be sent again to the coil that shows `field` of the bit field `word`: each level with
/// which an otherwise idle word may be.
pub(super) fn of_bit(word: &Register, bitfield: &Bitfield, field: &Field) -> Vec<Retried> {
    let level = |is_active: bool| {
        let bits = bitfield.idle() ^ u64::from(is_active) << field.shift;
        let matches = |value: &Retried| bits & value.pattern.mask == value.pattern.bits;
        word.retry_only.iter().any(matches).then(|| Retried {
            text: is_active.to_string(),
            pattern: BitPattern {
                mask: 0xFF,
                bits: (is_active != field.active_low).into(),
            },
        })
    };
    [false, true].into_iter().filter_map(level).collect()
}

fn check_applies(encoding: &Encoding, access: Access) -> Parsed<()> {
    let is_one_number = encoding.array.is_none()
        && matches!(
            encoding.kind,
            Kind::Number | Kind::Enum(_) | Kind::Bitfield(_)
        );
    if !is_one_number {
        return Err(Fault::new(
            format!("`only` does not apply to the type `{}`", encoding.type_name),
            "it is for one number, `bool`, enum or bit field; write `yes` or `no`",
        ));
    }
    if encoding.exponent.is_some() {
        return Err(Fault::new(
            "`only` does not apply to a row whose scale is not fixed",
            "write `yes` or `no`",
        ));
    }
    if access == Access::ReadOnly {
        return Err(Fault::new(
            "`only` does not apply to a read-only row",
            "leave the cell empty, or set `access` to `w` or `rw`",
        ));
    }
    Ok(())
}

fn exact(word: &str, device: &Device, encoding: &Encoding, notation: Notation) -> Parsed<Retried> {
    let (text, bits) = presets::element(word, device, encoding, notation)?;
    let mask = encoding.scalar.mask();
    let bits = bits ^ u64::from(encoding.active_low);
    if encoding.missing.is_some_and(|missing| missing.lists(bits)) {
        let message = format!("`{word}` means \"no value\", and is never written");
        return Err(Fault::new(message, "take it out of the list"));
    }
    Ok(Retried {
        text: format!("{text} {}", encoding.unit).trim_end().to_owned(),
        pattern: BitPattern { mask, bits },
    })
}

/// The field that `word` names, or `None` if `word` is a number.
fn field<'a>(word: &str, bitfield: &'a Bitfield) -> Parsed<Option<&'a Field>> {
    let name = cell::name(word).unwrap_or_default();
    let names = || bitfield.fields.iter().map(|field| &*field.about.name);
    let named = names().position(|known| known == name);
    let is_number = !word.starts_with(char::is_alphabetic);
    match (named, is_number) {
        (Some(_), true) if Notation::DecimalPoint.decimal(word).is_ok() => Err(Fault::new(
            format!("`{word}` is ambiguous: it is a number, and a field's name"),
            "write a whole word in hex, or give the field a name that is no number",
        )),
        (Some(index), _) => Ok(Some(&bitfield.fields[index])),
        (None, true) => Ok(None),
        (None, false) => Err(Fault::new(
            format!("`{word}` is not a field of `{}`", bitfield.name),
            match nearest(&name, names()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "name fields of `bits.csv`, or write a whole word, like `0x0006`".into(),
            },
        )),
    }
}

/// Every word in which only `fields` differ from the idle word.
fn none_active_but(fields: &[&Field], bitfield: &Bitfield, encoding: &Encoding) -> Retried {
    let mask = fields.iter().fold(encoding.scalar.mask(), |mask, field| {
        mask & !(u64::MAX >> (64 - field.width) << field.shift)
    });
    let names: Vec<&str> = fields.iter().map(|field| &*field.about.name).collect();
    Retried {
        text: format!("a word with nothing active but {}", names.join(" or ")),
        pattern: BitPattern {
            mask,
            bits: bitfield.idle() & mask,
        },
    }
}
