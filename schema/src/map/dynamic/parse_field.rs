//! From text to one field of a bit field.

use super::parse::{parse_bool, parse_integer};
use crate::{
    map::{Field, Variant},
    value::{Decimal, ValueError, strip_unit},
};

impl Field {
    /// Returns the bits of a word that has that value in this field, and 0 in all others.
    ///
    /// The text is that of a `bool`, an enum or a number in [`Encoding::parse`](crate::map::Encoding::parse).
    pub fn parse(&self, text: &str) -> Result<u64, ValueError> {
        const RANGE: &str = "that the field holds";
        let text = text.trim();
        let value = if self.is_flag() {
            parse_bool(text)?
        } else if !self.variants.is_empty() {
            self.parse_code(text).ok_or(ValueError::Unlisted)?
        } else if self.unit.is_empty() && self.decimals == 0 {
            parse_integer(text)?
        } else {
            strip_unit(text, self.unit)?.parse()?
        };
        let number = value.scaled(self.decimals)?;
        self.set(0, number).ok_or(ValueError::out_of_range(RANGE))
    }

    fn parse_code(&self, text: &str) -> Option<Decimal> {
        let named = Variant::named(self.variants, text).map(i128::from);
        let code = named.or_else(|| parse_integer(text).ok().map(Decimal::mantissa))?;
        let mut codes = self.variants.iter().map(|variant| i128::from(variant.code));
        codes
            .any(|listed| listed == code)
            .then(|| Decimal::new(code, 0))
    }
}
