//! The answers to what a table cannot tell, parsed from the command line's words.

use std::str::FromStr;

use super::titles::Role;
use crate::cell::{self, Builtin, Notation, Parsed};
use crate::model::{Access, Decimal, Order, Table};
use crate::report::Fault;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub columns: Vec<Assignment>,
    pub numbering: Option<Numbering>,
    pub radix: Option<Radix>,
    pub factor: Option<Factor>,
    pub limits: Option<Limits>,
    pub text_length: Option<TextLength>,
    pub types: Vec<Meaning<VendorType>>,
    pub tables: Vec<Meaning<Table>>,
    pub access: Vec<Meaning<Access>>,
    pub orders: Vec<Meaning<Order>>,
    /// A label such as `windows-1250`.
    pub encoding: Option<String>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    pub force: bool,
}

fn explain(fault: Fault) -> String {
    format!("{}: {}", fault.message, fault.hint)
}

macro_rules! words {
    ($($name:ident $what:literal { $($variant:ident $word:literal),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),* }

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                cell::choice(text, $what, &[$(($word, Self::$variant)),*]).map_err(explain)
            }
        }
    )*};
}

words! {
    Numbering "numbering" { FromZero "0", FromOne "1", Reference "40001" }
    Radix "radix" { Decimal "10", Hex "16" }
    Factor "use of a factor" { Multiplies "multiplies", Divides "divides", Exponent "exponent" }
    Limits "kind of limits" { Scaled "scaled", Raw "raw" }
    TextLength "unit of length" { Registers "registers", Characters "characters" }
}

/// `address=5`, `name=Group+Title` or `step=none`.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub(super) role: Role,
    /// Empty for `none`.
    pub(super) columns: String,
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (role, columns) = text
            .split_once('=')
            .map(|(role, columns)| (role.trim(), columns.trim()))
            .filter(|(_, columns)| !columns.is_empty())
            .ok_or("write ROLE=COLUMN, like `address=2` or `name=Title`")?;
        Ok(Self {
            role: Role::named(role).map_err(explain)?,
            columns: if columns == "none" { "" } else { columns }.to_owned(),
        })
    }
}

/// `CODE=VALUE`: what the cells that hold `CODE` mean. `VALUE` alone is for the rows that do not
/// say.
#[derive(Clone, Debug)]
pub struct Meaning<T> {
    code: String,
    value: T,
}

impl<T> Meaning<T> {
    fn parse(text: &str, value: fn(&str) -> Parsed<T>) -> Result<Self, String> {
        let (code, meaning) = text.rsplit_once('=').unwrap_or(("", text));
        Ok(Self {
            code: key(code),
            value: value(meaning.trim()).map_err(explain)?,
        })
    }
}

/// What the options say that `text` means. The last word counts.
pub(super) fn meaning_of<T: Clone>(meanings: &[Meaning<T>], text: &str) -> Option<T> {
    let text = key(text);
    let found = meanings.iter().rfind(|meaning| meaning.code == text);
    found.map(|meaning| meaning.value.clone())
}

/// Without commas, since they separate the items of an option.
fn key(code: &str) -> String {
    code.to_lowercase().replace([' ', ','], "")
}

macro_rules! meanings {
    ($($value:ty: $parse:expr),*) => {$(
        impl FromStr for Meaning<$value> {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                Self::parse(text, $parse)
            }
        }
    )*};
}

meanings!(Table: cell::word, Access: cell::word, Order: cell::word, VendorType: VendorType::parse);

/// `i16`, `i16:0.1`, `f32:CDAB`, `ascii[8]` or `skip`.
#[derive(Clone, Debug, Default)]
pub struct VendorType {
    /// `None` leaves the row out.
    pub(super) builtin: Option<Builtin>,
    pub(super) length: Option<u16>,
    pub(super) scale: Option<Decimal>,
    pub(super) order: Option<Order>,
}

impl VendorType {
    fn parse(text: &str) -> Parsed<Self> {
        let mut parsed = Self::default();
        if text == "skip" {
            return Ok(parsed);
        }
        let mut parts = text.split(':');
        let (name, length) = cell::split_length(parts.next().unwrap_or_default())?;
        let Some((_, builtin)) = cell::builtin(name).filter(|(name, builtin)| {
            matches!(builtin, Builtin::Scalar(_) | Builtin::UnixTime)
                || matches!(*name, "ascii" | "wide_ascii" | "reserved")
        }) else {
            let hint = "write a type such as `u16`, `i32`, `f32`, `bool` or `ascii[8]`, or `skip`";
            return Err(Fault::new(format!("unknown type `{name}`"), hint));
        };
        (parsed.builtin, parsed.length) = (Some(builtin), length);
        for part in parts {
            if part.starts_with(char::is_alphabetic) {
                parsed.order = Some(cell::word(part)?);
            } else {
                parsed.scale = Some(Notation::DecimalPoint.decimal(part)?);
            }
        }
        Ok(parsed)
    }
}
