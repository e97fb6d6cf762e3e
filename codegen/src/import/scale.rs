//! A row's scale, offset and unit, wherever the table puts them.

use super::log::{Cause, Verdict};
use super::options::Factor;
use super::reader::Reader;
use super::row::{Position, Row};
use super::spellings::lists;
use super::titles::Role;
use super::types::Typed;
use crate::cell::{self, Exact};
use crate::model::Decimal;

pub(super) const ZERO: Decimal = Decimal::new(0, 0);
pub(super) const ONE: Decimal = Decimal::new(1, 0);

pub(super) const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct okt nov dec dez";

/// Spellings of the units that regbus has types for, in lower case and without spaces. None has a
/// prefix whose case matters.
const UNITS: [(&str, &str); 21] = [
    ("V", "v volt volts vac vdc acv dcv"),
    ("A", "amp amps ampere aac adc"),
    ("W", "w watt watts wac wdc"),
    ("kW", "kw"),
    ("Wh", "wh"),
    ("kWh", "kwh"),
    ("VA", "va"),
    ("kVA", "kva"),
    ("kVAh", "kvah"),
    ("var", "var"),
    ("kvar", "kvar"),
    ("varh", "varh"),
    ("kvarh", "kvarh"),
    ("Ah", "ah"),
    ("Hz", "hz"),
    (
        "°C",
        "c oc °c ºc ℃ degc deg.c degreec celsius degreescelsius degreescentigrade",
    ),
    ("°F", "°f ºf ℉ degf fahrenheit degreesfahrenheit"),
    ("s", "s sec secs second seconds"),
    ("min", "min min. minute minutes"),
    ("h", "hr hrs hour hours"),
    ("rpm", "rpm r/min u/min"),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scaling {
    pub scale: Decimal,
    pub offset: Decimal,
    pub unit: String,
    /// The row that holds the scale, as a power of ten.
    pub exponent: Option<Exponent>,
}

impl Scaling {
    pub const RAW: Self = Self {
        scale: ONE,
        offset: ZERO,
        unit: String::new(),
        exponent: None,
    };
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Exponent {
    /// The scale cell's text, until all rows are known.
    Named(String),
    At(Position),
}

/// A scale, or else why a spec cannot hold it exactly.
pub(super) type Exactly<T> = Result<T, String>;

/// A cell such as `0.1V`, `x10`, `V/10` or `kWh`.
#[derive(Default)]
pub(super) struct Parts<'a> {
    /// `*` or `/`, if one stands before the number.
    operator: Option<char>,
    pub number: &'a str,
    pub unit: &'a str,
}

pub(super) fn split(text: &str) -> Parts<'_> {
    let operator = |mark: char| if "/÷".contains(mark) { '/' } else { '*' };
    let is_mark = |c| "xX×*/÷".contains(c);
    let digits = text.strip_prefix(is_mark).unwrap_or(text).trim_start();
    let length = number_length(digits);
    let (number, unit) = digits.split_at(length);
    // `1/min` is a unit.
    if length > 0 && !(number == "1" && unit.starts_with('/')) {
        let mark = text.chars().next().filter(|&c| is_mark(c));
        return Parts {
            operator: mark.map(operator),
            number,
            unit: unit.trim_start_matches([' ', '*', '×']),
        };
    }
    let trailing = text.char_indices().rev().find_map(|(at, mark)| {
        let number = text[at + mark.len_utf8()..].trim_start();
        // The `x` of `max 60` or `Aux1` ends a word, unlike that of `Vx10`.
        let ends_word = mark.is_alphabetic()
            && text[..at].ends_with(char::is_alphabetic)
            && (lists("ma au", &text[..at].to_lowercase())
                || number.trim_matches(['0', '.', ',']) != "1"
                || number == "1");
        (is_mark(mark) && !ends_word && !number.is_empty() && number_length(number) == number.len())
            .then(|| Parts {
                operator: Some(operator(mark)),
                number,
                unit: text[..at].trim_end(),
            })
    });
    trailing.unwrap_or(Parts {
        unit: text,
        ..Parts::default()
    })
}

/// The bytes of the number that `text` starts with: `-0,5`, `1e-3`, `1/10`, `10^-2`, `1 000`.
fn number_length(text: &str) -> usize {
    let mut length = 0;
    loop {
        let rest = &text[length..];
        let joints: &[&str] = match length {
            0 => &["", "-", "−", "+", ".", ",", "-."],
            _ => &[
                "", ".", ",", "/", " / ", " ", "'", "e", "E", "e-", "E-", "e+", "E+", "^", "^-",
            ],
        };
        let is_digit_after = |joint: &&&str| {
            let after = rest.strip_prefix(**joint);
            after.is_some_and(|after| after.starts_with(|c: char| c.is_ascii_digit()))
        };
        match joints.iter().find(is_digit_after) {
            Some(joint) => length += joint.len() + 1,
            None => return length,
        }
    }
}

pub(super) fn usual_unit(unit: &str) -> &str {
    let word = unit.to_lowercase().replace(' ', "");
    let usual = UNITS.iter().find(|(_, spellings)| lists(spellings, &word));
    usual.map_or(unit, |(usual, _)| usual)
}

/// Whether the text is like `1/60`, which no decimal equals.
fn is_inexact_fraction(text: &str) -> bool {
    let whole = |text: &str| {
        cell::integer(text.trim(), 1..=i128::from(u32::MAX))
            .ok()
            .map(Decimal::whole)
    };
    let parts = text
        .split_once('/')
        .and_then(|(above, below)| whole(above).zip(whole(below)));
    parts.is_some_and(|(above, below)| above.divided_by(below).is_none())
}

fn power_of_ten(exponent: Decimal) -> Option<Decimal> {
    let whole = i8::try_from(exponent.mantissa())
        .ok()
        .filter(|_| exponent.decimals() == 0)?;
    Decimal::scientific(1, whole.into())
}

/// The `0.1V` of `Voltage (0.1V)`. A whole number there is more likely a rating.
fn bracketed_factor(title: &str) -> Option<&str> {
    let inner = title
        .strip_suffix([')', ']'])?
        .rsplit(['(', '['])
        .next()?
        .trim();
    let parts = split(inner);
    let is_fraction = ["0.", "0,", "1/"]
        .iter()
        .any(|start| parts.number.starts_with(start));
    (is_fraction || parts.operator.is_some()).then_some(inner)
}

/// A word of prose such as `0.1V`, `x10` or `1/100`.
pub(super) fn mentioned_factor(text: &str) -> Option<&str> {
    let words = text.split([' ', '(', ')', '[', ']', ':', '=', ';']);
    words
        .map(|word| word.trim_end_matches(['.', ',']))
        .find(|word| {
            let Parts {
                operator,
                number,
                unit,
            } = split(word);
            let is_fraction = lists("0.1 0.01 0.001 0,1 0,01 0,001 1/10 1/100 1/1000", number);
            // `AUX10` is a name, and so is the path `/Relay/10`.
            let is_name = !unit.is_empty()
                && (word.starts_with('/')
                    || word.starts_with(char::is_alphabetic) && !word.contains(['*', '/']));
            is_fraction || operator.is_some() && lists("10 100 1000", number) && !is_name
        })
}

impl Reader<'_> {
    /// `unit` is the unit cell, unless that holds a list of codes.
    pub fn scaling(
        &self,
        row: &Row,
        unit: &str,
        typed: Option<&Typed>,
    ) -> Verdict<Exactly<Scaling>> {
        let (factor, title) = (
            self.columns.text(row, Role::Scale),
            self.columns.text(row, Role::Name),
        );
        let in_title = bracketed_factor(&title).map_or_else(Parts::default, split);
        let (mut in_column, in_unit) = (split(&factor), split(unit));
        let name = factor.strip_prefix("10^").unwrap_or(&factor);
        let is_name = name.starts_with(char::is_alphabetic)
            && (in_column.number.is_empty() || name != factor);
        let exponent = is_name.then(|| Exponent::Named(name.to_owned()));
        if is_name {
            in_column = Parts::default();
        }
        let scales = [
            self.factor(&factor, &in_column, in_column.unit.is_empty()),
            self.factor(unit, &in_unit, false),
            self.factor(&title, &in_title, false),
            self.decimals(row, typed).map(Ok),
            Ok(Ok(typed.and_then(|typed| typed.scale))),
        ];
        let offset = self.offset(row);
        if in_column.number.is_empty() && !factor.is_empty() && !is_name {
            let why = format!("the factor `{factor}` is not a number");
            return Err(Cause::new(why, "--column scale=COLUMN").into());
        }
        let scales: Vec<Exactly<Option<Decimal>>> = scales.into_iter().collect::<Verdict<_>>()?;
        let scales: Vec<Option<Decimal>> = match scales.into_iter().collect() {
            Ok(scales) => scales,
            Err(inexact) => return Ok(Err(inexact)),
        };
        let mut scales = scales.into_iter().flatten().filter(|&scale| scale != ONE);
        let scale = scales.next().unwrap_or(ONE);
        for other in scales {
            if other != scale {
                return Err(format!("its cells give two scales, {scale} and {other}").into());
            }
            self.log
                .assume("a scale that a row gives twice counts once");
        }

        if is_name && scale != ONE {
            return Err(format!("its cells give two scales, {scale} and `{factor}`").into());
        }

        let unit = self.unit(&[in_unit.unit, in_column.unit], in_title.unit)?;
        let kilo = format!("k{unit}");
        let description = self.columns.text(row, Role::Description);
        if Some(scale) == Decimal::scientific(1, -3)
            && !unit.is_empty()
            && description
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| word == kilo)
        {
            return Err(format!("its scale of 0.001 may give {unit} or {kilo}").into());
        }
        Ok(Ok(Scaling {
            scale,
            offset: offset?,
            unit,
            exponent,
        }))
    }

    fn unit(&self, stated: &[&str; 2], in_title: &str) -> Verdict<String> {
        let [unit, with_factor] = *stated;
        // Such as `10^n` or `0.1 (below 100 Hz)`.
        let is_remark = with_factor.contains(|c: char| c.is_ascii_digit() || " ^(+=".contains(c));
        if is_remark
            || !unit.is_empty()
                && !with_factor.is_empty()
                && usual_unit(unit) != usual_unit(with_factor)
        {
            return Err(format!("`{with_factor}` after its factor is not its unit").into());
        }
        let unit = [unit, with_factor, in_title]
            .into_iter()
            .find(|unit| !unit.is_empty());
        let unit = unit.unwrap_or_default();
        let unit = unit
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
            .unwrap_or(unit);
        // Such as `0.1A/0.01A`, `V (x10)` or `0-100%`.
        let mut words = unit.split(|c: char| !c.is_alphanumeric() && c != '^');
        let is_number = |word: &str| {
            word.trim_start_matches(['x', 'X'])
                .starts_with(|c: char| c.is_ascii_digit())
        };
        if !unit.starts_with("1/") && words.any(is_number) {
            return Err(format!("the unit `{unit}` holds a number that may be a factor").into());
        }
        self.source
            .verify(unit)
            .and_then(|()| cell::unit(unit))
            .map_err(|fault| fault.message)?;
        let usual = usual_unit(unit);
        if usual != unit && unit.len() < 20 {
            self.log.assume(format!("the unit `{unit}` is `{usual}`"));
        }
        Ok(usual.to_owned())
    }

    /// A bare number in the scale column may work either way. Before a unit, it is one count.
    fn factor(
        &self,
        text: &str,
        parts: &Parts<'_>,
        is_bare: bool,
    ) -> Verdict<Exactly<Option<Decimal>>> {
        if parts.number.is_empty() {
            return Ok(Ok(None));
        }
        // A spreadsheet makes `01-Oct` of `1/10`.
        let is_month = lists(MONTHS, &parts.unit.to_lowercase());
        if is_month || parts.unit.starts_with(['-', '.', ',', ':', '/', '~']) {
            return Err(format!("`{text}` is not a factor with a unit").into());
        }
        let inexact = || format!("the factor `{text}` gives no exact scale");
        let number = match parts.number.strip_prefix("10^") {
            Some(exponent) => power_of_ten(self.number(exponent)?).ok_or_else(inexact)?,
            None if is_inexact_fraction(parts.number) => return Ok(Err(inexact())),
            None => self.number(parts.number)?,
        };
        let factor = match parts.operator {
            Some('/') => Factor::Divides,
            _ if parts.number.contains('/') => {
                self.log
                    .assume("a fraction such as `1/10` is the scale itself");
                Factor::Multiplies
            }
            None if !is_bare => Factor::Multiplies,
            _ => match self.options.factor.or_else(|| self.titled_factor()) {
                Some(factor) => factor,
                // 1 would be ten as an exponent, but a column of exponents has zeros too.
                None if number == ZERO || number == ONE && !self.has_zero_factor => {
                    Factor::Multiplies
                }
                None => return Err(self.ask(
                    "--factor multiplies|divides|exponent",
                    "is the value raw x factor, raw / factor or raw x 10^factor? The factors are",
                    text,
                )),
            },
        };
        let scale = match factor {
            Factor::Exponent if parts.operator.is_none() => power_of_ten(number),
            Factor::Exponent => None,
            _ if number == ZERO && is_bare => {
                self.log.assume("a factor of 0 means that there is none");
                Some(ONE)
            }
            Factor::Multiplies => Some(number),
            Factor::Divides => ONE.divided_by(number),
        };
        Ok(scale.map(Some).ok_or_else(inexact))
    }

    fn titled_factor(&self) -> Option<Factor> {
        let title = self.columns.title(Role::Scale);
        if ["divis", "divid", "teiler"]
            .iter()
            .any(|word| title.contains(word))
        {
            self.log.assume("factors divide, as their title says");
            Some(Factor::Divides)
        } else if lists("resolution aufloesung auflösung", &title) {
            self.log.assume("a resolution is the value of one count");
            Some(Factor::Multiplies)
        } else {
            None
        }
    }

    fn decimals(&self, row: &Row, typed: Option<&Typed>) -> Verdict<Option<Decimal>> {
        let text = self.columns.text(row, Role::Decimals);
        let element = typed.and_then(|typed| typed.ty.quantity());
        if matches!(&*text, "" | "0") || element.is_none() {
            return Ok(None);
        }
        if element.is_some_and(|scalar| scalar.bounds().is_none()) {
            self.log.assume("the decimals of a float are for display");
            return Ok(None);
        }
        let reason = "do these decimals divide the raw value, or are they for display?";
        self.columns.confirm(Role::Decimals, reason, self.log);
        let decimals = cell::integer(&text, 0..=18).map_err(|fault| fault.message)?;
        Ok(Decimal::scientific(1, -decimals))
    }

    fn offset(&self, row: &Row) -> Verdict<Decimal> {
        let text = self.columns.text(row, Role::Offset);
        let offset = if text.is_empty() {
            Ok(ZERO)
        } else {
            self.number(&text)
        };
        if !matches!(offset, Ok(offset) if offset == ZERO) {
            let reason = "is the value raw x scale + this, or is it an offset of addresses?";
            self.columns.confirm(Role::Offset, reason, self.log);
        }
        offset
    }
}
