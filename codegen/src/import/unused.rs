//! Judges the columns that no title has placed, by their cells: any of them that could change a
//! row's value, width, range or access becomes a question.

use heck::ToSnakeCase;

use super::addressing::Address;
use super::columns::Columns;
use super::log::Log;
use super::options::{Options, Radix};
use super::scale::{mentioned_factor, split, usual_unit};
use super::spellings::{self, Coding, lists};
use super::titles::Role;
use super::{codes, ranges};
use crate::cell::{self, Notation};
use crate::model::{Decimal, Order};

/// Words in the title of a column of numbers that only describe a row.
const DESCRIPTIVE: &str = "version ver firmware fw software revision rev since release page section chapter index id group level poll interval refresh update";

/// Words in the title of a column that says something of a row's value, whatever its cells hold.
const TELLING: &str = "signed unsigned negative scaled tenths hundredths vorzeichen";

pub(super) fn judge(columns: &mut Columns<'_>, options: &Options, log: &Log) {
    for position in columns.unused() {
        let column = Column::new(columns, position, options);
        let titled = Role::titled(columns.title_at(position)).map(|(role, _)| role);
        if column.says_nothing() || titled.is_some_and(|role| columns.is_given(role)) {
            continue;
        }
        let by_title = || column.doubt_by_title(titled);
        let doubt = column.doubt_by_cells().or_else(by_title);
        let is_plain = column
            .cells
            .iter()
            .all(|text| spellings::spelt_access(text).is_some());
        match doubt {
            Some((Role::Ignore, reason)) => {
                columns.ask(Role::Ignore, "COLUMN", reason, [position], log)
            }
            Some((role, _)) if columns.is_given(role) => {}
            // These cells can mean nothing else.
            Some((Role::Access, _)) if is_plain && !columns.has(Role::Access) => {
                columns.assign(Role::Access, position);
            }
            Some((Role::Encoding, _)) if !columns.has(Role::Encoding) => {
                columns.assign(Role::Encoding, position);
            }
            Some((role, reason)) if columns.has(role) => {
                let rivals = columns.positions(role).iter().copied().chain([position]);
                columns.ask(role, "COLUMN", reason, rivals, log);
            }
            Some((role, reason)) => columns.ask(role, "COLUMN|none", reason, [position], log),
            None if column.holds_unknown_numbers(titled) => {
                let reason = "these numbers may be limits, lengths, factors or decimals; give each column its role, or ignore it";
                columns.ask(Role::Ignore, "COLUMN", reason, [position], log);
            }
            None => {}
        }
    }
}

struct Column<'a> {
    title: String,
    /// The filled cells.
    cells: Vec<&'a str>,
    /// For each row with a whole number here: that number, its address, and the next row's address.
    numbers: Vec<(i64, i64, Option<i64>)>,
    has_addresses: bool,
    /// Some cell is a number in the unit of its row.
    has_amounts: bool,
}

impl<'a> Column<'a> {
    fn new(columns: &Columns<'a>, position: usize, options: &Options) -> Self {
        let radix = options.radix.unwrap_or(Radix::Decimal);
        let address = |text: &str| Address::parse(text, radix).map(|found| i64::from(found.first));
        let rows = columns.rows().iter().filter_map(|row| {
            let number = Columns::filled(row, position).and_then(address);
            Some((number, address(&columns.text(row, Role::Address))?))
        });
        let rows: Vec<_> = rows.collect();
        let numbers = rows
            .iter()
            .enumerate()
            .filter_map(|(index, &(number, own))| {
                Some((number?, own, rows.get(index + 1).map(|next| next.1)))
            });
        let has_amounts = columns.rows().iter().any(|row| {
            let unit = columns.text(row, Role::Unit);
            let own = Columns::filled(row, position).filter(|text| ranges::is_amount(text));
            let own = own.map_or("", |text| split(text).unit);
            !own.is_empty() && usual_unit(own) == usual_unit(split(&unit).unit)
        });
        Self {
            has_amounts,
            title: columns.title_at(position).to_owned(),
            cells: columns.cells_at(position).collect(),
            numbers: numbers.collect(),
            has_addresses: columns.has(Role::Address),
        }
    }

    fn mostly(&self, is: impl Fn(&str) -> bool) -> bool {
        2 * self.cells.iter().filter(|text| is(text)).count() > self.cells.len()
    }

    fn any(&self, is: impl Fn(&str) -> bool) -> bool {
        self.cells.iter().any(|text| is(text))
    }

    /// Whether every cell says "no", or the column is the addresses again in another numbering.
    fn says_nothing(&self) -> bool {
        let distance = |&(number, address, _): &(i64, i64, _)| number - address;
        let is_twin = self.numbers.len() == self.cells.len()
            && self.numbers.len() > 2
            && self
                .numbers
                .windows(2)
                .all(|pair| distance(&pair[0]) == distance(&pair[1]))
            && matches!(distance(&self.numbers[0]).abs() % 10_000, 0 | 1);
        is_twin || !self.any(|text| cell::yes_no(text) != Ok(false))
    }

    fn doubt_by_cells(&self) -> Option<(Role, &'static str)> {
        let is_coding = |text: &str| Coding::named(text).is_some_and(Coding::changes_the_type);
        let is_order = |text: &str| {
            cell::word::<Order>(text).is_ok() || spellings::mentions_order(text) && text.len() < 20
        };
        let is_access = self.mostly(|text| spellings::spelt_access(text).is_some());
        Some(if is_access {
            (Role::Access, "this looks like access rights")
        } else if self.any(is_coding) {
            (Role::Encoding, "this looks like encodings")
        } else if ["S", "U"].iter().all(|sign| self.cells.contains(sign)) {
            (
                Role::Ignore,
                "this looks like signs; put them into the types, or ignore it",
            )
        } else if self.mostly(is_order) {
            (Role::Order, "this looks like word orders")
        } else if self.mostly(|text| spellings::named_table(text).is_some()) {
            (Role::Table, "this looks like register tables")
        } else if self.mostly(|text| spellings::functions(text).is_some())
            && self.any(is_function_list)
        {
            (Role::Function, "this looks like function codes")
        } else if self.holds_factors() {
            (Role::Scale, "this looks like factors")
        } else if self.any(is_scaled_unit) {
            (Role::Unit, "this looks like units with a factor")
        } else if self.mostly(ranges::is_range) {
            (Role::Range, "this looks like ranges")
        } else if self.mostly(|text| codes::list(text).is_some()) {
            (Role::Values, "this looks like lists of codes")
        } else if self.fills_gaps(|length, _| length) || self.fills_gaps(|bytes, _| bytes / 2) {
            (Role::Length, "this looks like lengths")
        } else if self.fills_gaps(|last, first| last - first + 1) {
            (Role::End, "this looks like last addresses")
        } else {
            return None;
        })
    }

    fn doubt_by_title(&self, titled: Option<Role>) -> Option<(Role, &'static str)> {
        let misspelt = || Some((Role::misspelt(&self.title)?, "this title may be misspelt"));
        let rival = titled.filter(|&role| match role {
            // Such as `Device type`, whose cells are no data types.
            Role::Type => {
                self.any(|text| Coding::named(text).is_some() || cell::builtin(text).is_some())
            }
            Role::Unit | Role::Table | Role::Function => false,
            _ => !role.is_prose(),
        });
        let rival = rival.map(|role| (role, "several columns fit"));
        // Such as ticks under `x10` or `Two's complement`.
        let words = spellings::ascii(&self.title).to_snake_case();
        let is_telling = mentioned_factor(&self.title).is_some()
            || Coding::mentioned(&self.title).is_some()
            || words.split('_').any(|word| lists(TELLING, word));
        let telling = (
            Role::Ignore,
            "this title may change the values of the rows that it marks; mend those rows, or ignore it",
        );
        rival
            .or_else(misspelt)
            .or((is_telling && titled.is_none()).then_some(telling))
    }

    /// Whether the widths that `width` makes of a cell and its address fit between the addresses,
    /// and one of several registers reaches the next row exactly.
    fn fills_gaps(&self, width: impl Fn(i64, i64) -> i64) -> bool {
        let (mut exact, mut misfits) = (0, 0);
        for &(number, address, next) in &self.numbers {
            let width = width(number, address);
            let gap = next.map(|next| next - address).filter(|&gap| gap > 0);
            exact += usize::from(width > 1 && gap == Some(width));
            misfits += usize::from(width < 1 || gap.is_some_and(|gap| width > gap));
        }
        exact > 0 && 10 * misfits < self.numbers.len()
    }

    /// Whether most of the column is powers of ten, and not only 1.
    fn holds_factors(&self) -> bool {
        fn digits(text: &str) -> &str {
            let digits = text.trim_start_matches(['x', '×', '*', '/', '-', ' ']);
            digits.trim_start_matches("1/")
        }
        let is_power = |text: &str| digits(text).trim_matches(['0', '.', ',']) == "1";
        let is_one =
            |text: &str| Notation::DecimalPoint.decimal(digits(text)) == Ok(Decimal::new(1, 0));
        self.mostly(is_power) && self.any(|text| is_power(text) && !is_one(text))
    }

    /// Whether the column holds numbers, with or without a unit, that neither count the rows nor have a harmless title.
    fn holds_unknown_numbers(&self, titled: Option<Role>) -> bool {
        let is_number = |text: &str| {
            let text = text.trim_start_matches(['<', '>', '=', '≤', '≥', '±', '~', ' ']);
            let digits = text.replace([',', '.'], "");
            (Notation::DecimalPoint.decimal(&digits).is_ok() || ranges::is_amount(text))
                && text.matches('.').count() < 2
        };
        let steps = self
            .numbers
            .windows(2)
            .filter(|pair| pair[1].0 == pair[0].0 + 1);
        // From 0 on, a few rows that count up may as well be numbers of decimals.
        let is_long = self.numbers.len() > if self.any(|text| text == "0") { 4 } else { 1 };
        let counts_rows = is_long && 10 * (steps.count() + 1) > 9 * self.cells.len();
        let words = spellings::ascii(&self.title).to_snake_case();
        let is_descriptive = titled.is_some_and(Role::is_prose)
            || lists("no nr num", &words)
            || words.split('_').any(|word| lists(DESCRIPTIVE, word));
        let is_harmless = counts_rows || is_descriptive && !self.has_amounts;
        self.has_addresses && self.mostly(is_number) && !is_harmless
    }
}

/// Whether the text is like `03/06` or `FC16`, which no plain number is.
fn is_function_list(text: &str) -> bool {
    spellings::functions(text).is_some() && text.contains(['/', 'F', 'f'])
}

fn is_scaled_unit(text: &str) -> bool {
    let rest = text.strip_prefix("0.").or_else(|| text.strip_prefix("0,"));
    let unit = rest.and_then(|rest| rest.trim_start_matches('0').strip_prefix('1'));
    unit.is_some_and(|unit| unit.len() < 8 && unit.contains(char::is_alphabetic))
}
