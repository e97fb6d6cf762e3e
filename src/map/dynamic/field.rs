//! One field of a bit field, by name.

use regbus_schema::map::same_name;

use super::{AnyValue, Entry, Reading, Setting};
use crate::{
    map::{Field, Kind, Variant},
    value::ValueError,
};

impl Entry {
    /// Returns the field with that name, in any letter case, if the entry is one bit field.
    pub fn field(self, name: &str) -> Option<&'static Field> {
        match self.descriptor.encoding.kind {
            Kind::Bitfield(fields) if !self.descriptor.encoding.is_array => {
                fields.iter().find(|field| same_name(field.name, name))
            }
            _ => None,
        }
    }
}

impl Reading {
    /// Returns the bit field that was read, with one field set from text, for `modify` to write back.
    ///
    /// A register that holds its "no value" code is refused, since those bits are no settings to keep.
    pub fn with_field(&self, name: &str, text: &str) -> Result<Setting, ValueError> {
        let expected = "a reading that has a value";
        let raw = self.raw().ok_or(ValueError::Syntax { expected })?;
        if matches!(self.value(), AnyValue::Missing) {
            return Err(ValueError::MissingMarker);
        }
        with_field(self.entry(), raw, name, text)
    }
}

impl Setting {
    /// Returns the same bit field, with one field set from text. All other bits are kept.
    pub fn with_field(&self, name: &str, text: &str) -> Result<Self, ValueError> {
        let mut changed = with_field(self.entry(), self.raw(), name, text)?;
        changed.allows_unsure = self.allows_unsure;
        changed.has_unsure_field |= self.has_unsure_field;
        Ok(changed)
    }
}

fn with_field(entry: Entry, raw: &[u8], name: &str, text: &str) -> Result<Setting, ValueError> {
    let field = entry.field(name).ok_or(ValueError::Unlisted)?;
    let word = raw
        .iter()
        .rfold(0, |word, byte| word << 8 | u64::from(*byte));
    let word = word & !field.mask() | field.parse(text)?;
    let bytes = word.to_le_bytes();
    let mut setting = Setting::from_raw(entry, bytes.get(..raw.len()).unwrap_or(&bytes))?;
    let is_set = |variant: &Variant| field.get(word) == Some(variant.code.into());
    setting.has_unsure_field =
        (field.variants.iter()).any(|variant| variant.is_unsure && is_set(variant));
    Ok(setting)
}
