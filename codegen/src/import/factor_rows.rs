//! Rows that hold a factor or an exponent of other rows, and which rows those may be.

use heck::ToSnakeCase;

use super::entry::Entry;
use super::row::Position;
use super::scale::ONE;
use super::spellings::{ascii, lists};

/// What a title says that its row holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    /// A power of ten, as SunSpec's `_SF` rows do.
    Exponent,
    /// A factor or an exponent of other rows.
    Factor,
    /// Perhaps the same, but as often a setting of one input or output.
    Setting,
}

/// The words that a title starts or ends with.
const MARKS: [(&str, Holds); 3] = [
    ("sf exponent", Holds::Exponent),
    (
        "scale_factor scalefactor scaling_factor skalierungsfaktor decimal_point_position decimal_point decimal_places decimals",
        Holds::Factor,
    ),
    ("scaling scale multiplier divisor divider", Holds::Setting),
];

/// The words by which a title names a quantity, and that quantity's units.
const QUANTITIES: [(&str, &str); 6] = [
    ("v u dcv volt volts voltage voltages", "V kV mV"),
    ("a i dca amps current currents", "A kA mA"),
    ("w p dcw watts power", "W kW MW VA kVA var kvar"),
    ("e wh dcwh energy", "Wh kWh MWh VAh kVAh varh kvarh"),
    ("hz freq frequency", "Hz"),
    ("tmp temp temperature", "°C °F K"),
];

pub(super) struct FactorRow {
    pub at: Position,
    pub title: String,
    /// The rest of its title: `ac_power` of `AC_Power_SF`.
    pub stem: String,
    pub holds: Holds,
    /// It has decimals of its own, so it most likely trims one sensor inside the device.
    pub is_calibration: bool,
}

/// A title as words in lower case, with `_` between them.
pub(super) fn words_of(title: &str) -> String {
    ascii(title).to_snake_case()
}

impl FactorRow {
    pub fn titled(at: Position, title: &str) -> Option<Self> {
        // What stands in brackets, as in `Power_SF (int16)`, is a remark.
        let words = words_of(title.split(['(', '[']).next()?);
        let mut marks = MARKS
            .iter()
            .flat_map(|&(marks, holds)| marks.split(' ').map(move |mark| (mark, holds)));
        let (stem, holds) = marks.find_map(|(mark, holds)| {
            let before = words.strip_suffix(mark);
            let before = before.filter(|stem| stem.is_empty() || stem.ends_with('_'));
            let after = words
                .strip_prefix(mark)
                .and_then(|rest| rest.strip_prefix('_'));
            let after = after.filter(|_| holds != Holds::Setting);
            Some((before.or(after)?.trim_end_matches('_'), holds))
        })?;
        let stem = ["for_", "of_"]
            .iter()
            .find_map(|word| stem.strip_prefix(word))
            .unwrap_or(stem);
        Some(Self {
            at,
            title: title.to_owned(),
            stem: stem.to_owned(),
            holds,
            is_calibration: false,
        })
    }

    /// The row as a factor, if its title says so, or its description says nothing else.
    pub fn of(entry: &Entry) -> Option<Self> {
        let by_description = || {
            let (_, description) = entry.description.rsplit_once(": ")?;
            let row = Self::titled(entry.at, description)?;
            (row.stem.is_empty() && row.holds != Holds::Setting).then(|| Self {
                title: entry.title.clone(),
                stem: words_of(&entry.title),
                holds: Holds::Factor,
                ..row
            })
        };
        let mut row = Self::titled(entry.at, &entry.title).or_else(by_description)?;
        row.is_calibration = row.holds == Holds::Factor && entry.scaling.scale != ONE;
        if row.is_calibration {
            row.holds = Holds::Setting;
        }
        // A `Full scale` in bar is a value.
        let is_value = row.holds == Holds::Setting && !entry.scaling.unit.is_empty();
        (entry.ty.quantity().is_some() && !is_value).then_some(row)
    }

    /// Whether the stem starts the title, or all its words stand there: `Voltage_SF` and `L1 voltage`.
    pub fn is_in_title(&self, title: &str) -> bool {
        let count = |text: &str, word: &str| text.split('_').filter(|&own| own == word).count();
        let is_there = |word: &str| count(title, word) >= count(&self.stem, word);
        !self.stem.is_empty()
            && (title.starts_with(&self.stem) || self.stem.split('_').all(is_there))
    }

    /// Whether the stem names the quantity that `unit` measures. With no stem, it may be any.
    pub fn is_for_unit(&self, unit: &str) -> bool {
        if self.stem.is_empty() {
            return self.holds != Holds::Setting && !unit.is_empty();
        }
        // A setting such as `Analog output current scaling` is not about every current.
        let is_general = self.holds != Holds::Setting || !self.stem.contains('_');
        let names = |words| self.stem.split('_').any(|word| lists(words, word));
        let mut quantities = QUANTITIES.iter();
        is_general && quantities.any(|(words, units)| lists(units, unit) && names(words))
    }
}
