//! `defmt` for values that were decoded by descriptor.

use defmt::{Format, Formatter, write};

use super::{AnyValue, Fields};
use crate::{map::raw::text::WideText, value::defmt::suffix};

fn log_text(text: &str, f: Formatter<'_>) {
    write!(f, "{=str}", text);
}

impl Format for AnyValue<'_> {
    fn format(&self, f: Formatter<'_>) {
        match self {
            Self::Missing => write!(f, "no value"),
            Self::Bool(bit) => write!(f, "{=bool}", bit),
            Self::Number(number, _) => number.format(f),
            Self::F32(number, _) => write!(f, "{=f32}", number),
            Self::F64(number, _) => write!(f, "{=f64}", number),
            Self::Enum(_, Some(name)) => log_text(name, f),
            Self::Enum(code, None) => write!(f, "{=i64}", code),
            Self::Text(text) => write!(f, "{=[u8]:a}", text),
            Self::Bytes(bytes) => write!(f, "{=[u8]:02X}", bytes),
            Self::DateTime(time) => time.format(f),
            Self::TimeOfDay(time) => time.format(f),
            Self::WideText(text) => text.to_text::<{ WideText::MAX }>().format(f),
            Self::Version(version) => version.format(f),
            Self::Ipv4(address) => address.format(f),
            Self::Fields(fields) => fields.format(f),
            Self::Array(elements) => {
                write!(f, "[");
                for (index, element) in elements.clone().enumerate() {
                    log_text(if index == 0 { "" } else { ", " }, f);
                    element.format(f);
                }
                write!(f, "]");
            }
        }
        if let Self::Number(_, unit) | Self::F32(_, unit) | Self::F64(_, unit) = self {
            suffix(unit, f);
        }
    }
}

impl Format for Fields<'_> {
    fn format(&self, f: Formatter<'_>) {
        let mut separator = "";
        log_text("{", f);
        for (name, value) in self
            .clone()
            .filter(|(_, value)| !matches!(value, AnyValue::Bool(false)))
        {
            write!(f, "{=str}{=str}", separator, name);
            if !matches!(value, AnyValue::Bool(true)) {
                log_text(": ", f);
                value.format(f);
            }
            separator = ", ";
        }
        if self.unnamed_bits() != 0 {
            write!(f, "{=str}{=u64:#X}", separator, self.unnamed_bits());
        }
        log_text("}", f);
    }
}
