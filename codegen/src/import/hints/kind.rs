//! Prose that contradicts a row's sign, width or access.

use super::text::Hints;
use crate::cell::squash;

impl<'a> Hints<'a> {
    /// Words that contradict the sign of the row's type.
    pub fn sign(&self, is_signed: bool) -> Option<&'a str> {
        if is_signed {
            return self
                .word_of("unsigned vorzeichenlos")
                .or_else(|| self.phrase_of("ohnevorzeichen"));
        }
        // A `negative sequence` or `negative energy` has no sign.
        let phrases = "signbit withsign mitvorzeichen benegative negativevalue negativenumber negativewhen negativeif negativefor negativemeans negativeindicates negativeis negativewhile negativeduring ifnegative whennegative";
        let lower = self.text.to_lowercase().replace(' ', "");
        let is_explained = ["negative=", "negative:", "(negative)", "=negative", "+/-"]
            .iter()
            .any(|mark| lower.contains(mark));
        let scaling = &self.entry.scaling;
        let stays_positive = scaling.offset.mantissa() >= 0 && scaling.scale.mantissa() > 0;
        let below_zero = || {
            (self.phrase_of(phrases))
                .or(is_explained.then_some(self.text))
                .or_else(|| self.number(|number| number.value < 0.0))
        };
        self.word_of("signed vorzeichenbehaftet")
            .or_else(|| below_zero().filter(|_| stays_positive))
    }

    /// Words that make a row of one register part of a wider number.
    pub fn width(&self) -> Option<&'a str> {
        let parts = "highword lowword hiword loword upperword lowerword high16bit low16bit upper16bit lower16bit";
        (self.word_of("msw lsw uint32 int32 u32 dword"))
            .or_else(|| self.phrase_of(parts))
            .or_else(|| {
                self.number(|number| {
                    let after = squash(number.after());
                    number.value == 32.0 && after.starts_with("bit")
                        || number.value == 2.0 && after.starts_with("registers")
                })
            })
    }

    /// Words that forbid a write.
    pub fn read_only(&self) -> Option<&'a str> {
        self.phrase_of("readonly notwritable notwriteable donotwrite notbewritten cannotbechanged nurlesen nurlesbar")
    }
}
