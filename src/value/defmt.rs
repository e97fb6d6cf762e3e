//! `defmt` for amounts, which log as they print.

use defmt::{Format, Formatter, write};
use regbus_schema::value::defmt::suffix;

use super::{Amount, Float, Integer, Quantity, Real, Unit};

impl<U: Unit, I: Integer, const DECIMALS: u8> Format for Quantity<U, I, DECIMALS> {
    fn format(&self, f: Formatter<'_>) {
        self.to_decimal().format(f);
        suffix(U::SYMBOL, f);
    }
}

impl<U: Unit> Format for Amount<U> {
    fn format(&self, f: Formatter<'_>) {
        self.to_decimal().format(f);
        suffix(U::SYMBOL, f);
    }
}

impl<U: Unit, F: Real + Format> Format for Float<U, F> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{}", self.get());
        suffix(U::SYMBOL, f);
    }
}
