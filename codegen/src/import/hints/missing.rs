//! Prose that sets a code aside for "no value".

use super::text::Hints;

/// Phrases for a value that is not there, without their spaces.
const ABSENCES: &str = "nosensor novalue nodata notavailable unavailable notconnected disconnected notpresent notimplemented notsupported notinstalled invalid undefined unknown sensorerror sensorfault sensorfail sensorbreak opencircuit ungültig ungueltig nichtvorhanden nichtverfügbar keinwert keinsensor fühlerbruch";

/// Vendors take such a code from the ends of a type, or make it a row of nines.
const LEAST_CODE: f64 = 127.0;

impl<'a> Hints<'a> {
    /// A code that would otherwise be read as a measurement, such as 3276.7 °C.
    pub fn missing(&self) -> Option<&'a str> {
        let is_abbreviated = self.text.to_lowercase().contains("n/a");
        if !is_abbreviated {
            self.phrase_of(ABSENCES)?;
        }
        let is_hex = |word: &&str| {
            let word = word.to_lowercase();
            word.starts_with("0x") || word.contains("fff") || word == "8000h"
        };
        self.number(|number| number.value.abs() >= LEAST_CODE || number.value == -1.0)
            .or_else(|| self.words().find(is_hex))
    }
}
