//! What a column can be for, and the titles that say so.

use heck::ToSnakeCase;

use super::spellings::{ascii, lists};
use crate::cell::{self, Parsed, squash};

macro_rules! roles {
    ($($role:ident $name:literal $titles:literal $words:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Role { $($role),* }

        /// Each role's name, its whole titles, and the words that mark it within a longer title.
        const ROLES: &[(Role, &str, &str, &str)] = &[$((Role::$role, $name, $titles, $words)),*];
    };
}

// A longer title takes the first role that one of its words marks: `Min. register value`.
roles! {
    Min "min" "lowerlimit lowlimit lowerbound untergrenze" "min minimum";
    Max "max" "upperlimit highlimit upperbound obergrenze" "max maximum";
    Range "range" "limits bereich wertebereich" "range";
    Step "step" "increment schritt schrittweite" "step";
    Default "default" "factorysetting initialvalue werkseinstellung standardwert" "default";
    Scale "scale" "scalefactor sf mult multiply divide ratio skalierung aufloesung teiler"
        "scale scaling factor faktor gain multiplier multiplikator divisor divider division resolution coefficient";
    Decimals "decimals" "decimalplaces decimalpoint dp precision accuracy nachkommastellen dezimalstellen" "decimals";
    Offset "offset" "bias" "offset";
    Formula "formula" "expression conversion formel" "formula";
    Bit "bit" "bits bitno bitnumber bitposition bitindex bitoffset bitmask mask" "";
    Order "order" "byteorder wordorder" "endian endianness swap";
    Encoding "encoding" "dataencoding numberformat representation kodierung codierung" "";
    Function "function" "functioncode functioncodes fc func funccode modbusfunction funktionscode" "";
    Table "table" "registertype regtype objecttype modbustype inputtype area registerart registertyp" "";
    Access "access" "rw wr rorw readwrite writeread readwriterw writereadwr writable writeable readonly permission permissions zugriff"
        "access";
    Length "length" "len count quantity qty words registers regs bytes registercount numberofregisters noofregisters anzahl laenge"
        "length size";
    Unit "unit" "units uom unitofmeasure unitofmeasurement engineeringunit engineeringunits einheit" "unit units";
    Type "type" "datatype typ datentyp format dataformat signed sign" "type";
    Name "name" "title label parameter variable signal tag item point quantityname bezeichnung"
        "name designation";
    Description "description" "desc comment comments remark remarks note notes meaning beschreibung bemerkung kommentar"
        "description";
    Values "values" "enum enums enumeration coding options states werte" "";
    Code "code" "parametercode parameterno parameternumber" "";
    End "end" "endregister lastregister endadresse" "";
    Ignore "ignore" "" "";
    Address "address" "register reg registerno registernumber regno modbusregister startregister hex dec"
        "address addr adresse adr registeradresse";
}

/// How well a title fits its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Word,
    Whole,
}

impl Role {
    pub const COUNT: usize = ROLES.len();

    pub fn all() -> impl Iterator<Item = Self> {
        ROLES.iter().map(|(role, ..)| *role)
    }

    pub fn name(self) -> &'static str {
        ROLES[self as usize].1
    }

    pub fn named(text: &str) -> Parsed<Self> {
        let options: Vec<_> = Self::all().map(|role| (role.name(), role)).collect();
        cell::choice(text, "role", &options)
    }

    /// Whether taking the wrong column for it leaves every value right.
    pub fn is_prose(self) -> bool {
        matches!(
            self,
            Self::Name | Self::Description | Self::Code | Self::Ignore
        )
    }

    pub fn titled(title: &str) -> Option<(Self, Fit)> {
        let title = ascii(title);
        let (whole, words) = (squash(&title), title.to_snake_case());
        let by_title = ROLES
            .iter()
            .find(|(_, name, titles, _)| *name == whole || lists(titles, &whole));
        if let Some(&(role, ..)) = by_title {
            return Some((role, Fit::Whole));
        }
        let words: Vec<&str> = words.split('_').collect();
        let &(role, ..) = ROLES
            .iter()
            .find(|(.., marks)| words.iter().any(|word| lists(marks, word)))?;
        let is_end =
            role == Self::Address && words.iter().any(|word| lists("end last stop to", word));
        match words.len() {
            2 | 3 if is_end => Some((Self::End, Fit::Whole)),
            1 => Some((role, Fit::Whole)),
            2..=5 => Some((role, Fit::Word)),
            _ => None,
        }
    }

    /// The role that changes values, and whose name `title` misspells.
    pub fn misspelt(title: &str) -> Option<Self> {
        let title = squash(title);
        [
            Self::Scale,
            Self::Offset,
            Self::Order,
            Self::Access,
            Self::Unit,
        ]
        .into_iter()
        .find(|role| strsim::osa_distance(&title, role.name()) == 1)
    }
}
