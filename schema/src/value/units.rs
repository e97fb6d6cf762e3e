//! The built-in units, and how a unit follows a number in text.

use core::fmt;

use super::ValueError;

/// Calls the macro `$then` with each built-in unit's type, symbol, and spelling in `quantity!`.
#[macro_export]
macro_rules! with_units {
    ($then:ident) => {
        $then! {
            Hertz "Hz" Hz,
            Kilohertz "kHz" kHz,
            Volt "V" V,
            Millivolt "mV" mV,
            Kilovolt "kV" kV,
            Ampere "A" A,
            Milliampere "mA" mA,
            Watt "W" W,
            Kilowatt "kW" kW,
            Megawatt "MW" MW,
            Horsepower "hp" hp,
            VoltAmpere "VA" VA,
            KilovoltAmpere "kVA" kVA,
            Var "var" var,
            Kilovar "kvar" kvar,
            WattHour "Wh" Wh,
            KilowattHour "kWh" kWh,
            MegawattHour "MWh" MWh,
            VoltAmpereHour "VAh" VAh,
            KilovoltAmpereHour "kVAh" kVAh,
            VarHour "varh" varh,
            KilovarHour "kvarh" kvarh,
            AmpereHour "Ah" Ah,
            Microsecond "us" us,
            Millisecond "ms" ms,
            Second "s" s,
            Minute "min" min,
            Hour "h" h,
            Day "d" d,
            Percent "%" percent,
            Celsius "°C" degC,
            Fahrenheit "°F" degF,
            Kelvin "K" K,
            Ohm "Ω" ohm,
            Millihenry "mH" mH,
            Rpm "rpm" rpm,
            NewtonMetre "Nm" Nm,
            Bar "bar" bar,
            Pascal "Pa" Pa,
            Kilopascal "kPa" kPa,
            MegabitPerSecond "Mbit/s" Mbps,
            Pulse "pulse" pulse,
        }
    };
}

macro_rules! list {
    ($($name:ident $symbol:literal $token:ident,)*) => {
        &[$(($symbol, stringify!($name))),*]
    };
}

/// Each built-in unit's symbol, and the name of its type in `regbus::units`.
pub const UNITS: &[(&str, &str)] = with_units!(list);

/// Prints what follows a number: a space and the symbol, if there is one.
pub struct Suffix(pub &'static str);

impl fmt::Display for Suffix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            Ok(())
        } else {
            write!(f, " {}", self.0)
        }
    }
}

/// The number in `text`, which may end in `symbol` and in no other unit.
pub fn strip_unit<'a>(text: &'a str, symbol: &'static str) -> Result<&'a str, ValueError> {
    let text = text.trim();
    let number = text.strip_suffix(symbol).unwrap_or(text).trim_end();
    let is_numeral = |c: char| c.is_ascii_digit() || c == '.';
    if number.contains(is_numeral) && !number.ends_with(is_numeral) {
        return Err(ValueError::WrongUnit { expected: symbol });
    }
    Ok(number)
}
