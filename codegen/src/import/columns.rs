//! Decides which column plays which role: by `--column`, or else by its title.

use std::borrow::Cow;

use super::grid::{Grid, Row, is_same_title};
use super::log::{Log, shorten};
use super::options::Options;
use super::spellings;
use super::titles::{Fit, Role};
use crate::cell::{self, Notation, squash};
use crate::model::Decimal;

pub(super) struct Columns<'a> {
    grid: &'a Grid<'a>,
    /// For each role. The cells of several columns are joined.
    positions: [Vec<usize>; Role::COUNT],
    is_given: [bool; Role::COUNT],
}

impl<'a> Columns<'a> {
    pub fn find(grid: &'a Grid<'a>, options: &Options, log: &Log) -> Self {
        let mut columns = Self {
            grid,
            positions: std::array::from_fn(|_| Vec::new()),
            is_given: [false; Role::COUNT],
        };
        for given in &options.columns {
            columns.is_given[given.role as usize] = true;
            match columns.locate(&given.columns) {
                Some(positions) => columns.positions[given.role as usize] = positions,
                None => {
                    let reason = format!("`{}` is not one column of the table", given.columns);
                    columns.ask(given.role, "COLUMN", &reason, 0..grid.width, log);
                }
            }
        }
        columns.match_titles(log);
        columns.question_the_rest(log);
        columns.tell(log);
        columns
    }

    pub fn has(&self, role: Role) -> bool {
        !self.positions[role as usize].is_empty()
    }

    /// Whether `--column` has settled the role.
    pub fn is_given(&self, role: Role) -> bool {
        self.is_given[role as usize]
    }

    /// The role's title, squashed. Empty if it has none.
    pub fn title(&self, role: Role) -> String {
        let position = self.positions[role as usize].first();
        position.map_or(String::new(), |&position| squash(self.title_at(position)))
    }

    pub fn text<'r>(&self, row: &'r Row<'_>, role: Role) -> Cow<'r, str> {
        let cells = self.positions[role as usize].iter();
        let mut texts = cells.filter_map(|&position| filled(row, position));
        let first = Cow::Borrowed(texts.next().unwrap_or_default());
        texts.fold(first, |joined, text| format!("{joined} {text}").into())
    }

    /// The filled cells of a role.
    pub fn all(&self, role: Role) -> impl Iterator<Item = &'a str> {
        let positions = self.positions[role as usize].iter();
        positions.flat_map(|&position| self.cells_at(position))
    }

    /// Asks whether the column that its title gave to `role` really plays it.
    pub fn confirm(&self, role: Role, reason: &str, log: &Log) {
        if !self.is_given(role) {
            let positions = self.positions[role as usize].iter().copied();
            self.ask(role, "COLUMN|none", reason, positions, log);
        }
    }

    fn cells_at(&self, position: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let rows = self.grid.rows.iter();
        rows.filter_map(move |row| filled(row, position))
    }

    fn title_at(&self, position: usize) -> &str {
        self.grid.titles.get(position).map_or("", String::as_str)
    }

    /// A column by its number and title, or else its first cell.
    fn label(&self, position: usize) -> String {
        let text = match self.title_at(position) {
            "" => self.cells_at(position).next().unwrap_or_default(),
            title => title,
        };
        format!("{} {}", position + 1, shorten(text, 30))
    }

    fn locate(&self, columns: &str) -> Option<Vec<usize>> {
        let one = |column: &str| {
            if let Ok(number) = column.trim().parse::<usize>() {
                return (1..=self.grid.width).contains(&number).then(|| number - 1);
            }
            let mut found = (0..self.grid.width)
                .filter(|&position| is_same_title(column, self.title_at(position)));
            found.next().filter(|_| found.next().is_none())
        };
        if columns.is_empty() {
            return Some(Vec::new());
        }
        let whole = one(columns).filter(|_| !columns.starts_with('+'));
        whole.map_or_else(
            || columns.split('+').map(one).collect(),
            |one| Some(vec![one]),
        )
    }

    /// The columns that hold something and have no role yet.
    fn unused(&self) -> Vec<usize> {
        (0..self.grid.width)
            .filter(|position| !self.positions.iter().any(|taken| taken.contains(position)))
            .filter(|&position| self.cells_at(position).next().is_some())
            .collect()
    }

    fn ask(
        &self,
        role: Role,
        values: &str,
        reason: &str,
        positions: impl IntoIterator<Item = usize>,
        log: &Log,
    ) {
        let option = format!("--column {}={values}", role.name());
        log.ask(&option, reason, "");
        for position in positions {
            log.ask(&option, reason, &self.label(position));
        }
    }

    fn match_titles(&mut self, log: &Log) {
        let titled: Vec<(usize, Role, Fit)> = self
            .unused()
            .into_iter()
            .filter_map(|position| {
                let (role, fit) = Role::titled(self.title_at(position))?;
                Some((position, self.by_content(role, position), fit))
            })
            .collect();
        for role in Role::all() {
            let candidates = titled.iter().filter(|(_, titled, _)| *titled == role);
            let Some(best) = candidates.clone().map(|(.., fit)| *fit).max() else {
                continue;
            };
            let mut positions: Vec<usize> = candidates
                .filter(|(.., fit)| *fit == best)
                .map(|(position, ..)| *position)
                .collect();
            if self.is_given(role) {
                continue;
            }
            if positions.len() > 1 && !role.is_prose() {
                self.ask(
                    role,
                    "COLUMN",
                    "several columns fit",
                    positions.clone(),
                    log,
                );
            }
            positions.sort_by_key(|&position| squash(self.title_at(position)) != role.name());
            self.positions[role as usize] = vec![positions[0]];
        }
        if !self.has(Role::Name) && !self.is_given(Role::Name) {
            let stand_in = [Role::Description, Role::Code]
                .into_iter()
                .find(|&role| self.has(role));
            if let Some(role) = stand_in {
                self.positions[Role::Name as usize] = self.positions[role as usize].clone();
            }
        }
    }

    /// Some titles stand for two things, which their cells tell apart.
    fn by_content(&self, role: Role, position: usize) -> Role {
        let mut cells = self.cells_at(position);
        let is_code = |text| spellings::functions(text).is_some();
        match role {
            Role::Function if !cells.any(is_code) => Role::Description,
            Role::Length if !cells.any(|text| text.starts_with(|c: char| c.is_ascii_digit())) => {
                Role::Name
            }
            Role::Type if cells.all(|text| spellings::named_table(text).is_some()) => Role::Table,
            _ => role,
        }
    }

    fn question_the_rest(&self, log: &Log) {
        let unused = self.unused();
        let is_open = |role| !self.has(role) && !self.is_given(role);
        for role in [Role::Name, Role::Address] {
            if !self.has(role) {
                let reason = "no title says which column this is; the columns are";
                self.ask(role, "COLUMN", reason, 0..self.grid.width, log);
            }
        }
        if !self.has(Role::Address) && !self.has(Role::Type) {
            let reason =
                "give it with any `unit`, `access` and other columns; the rest is asked then";
            self.ask(Role::Type, "COLUMN", reason, [], log);
        }
        for &position in &unused {
            let misspelt = Role::misspelt(self.title_at(position));
            if let Some(role) = misspelt.filter(|&role| is_open(role)) {
                self.ask(
                    role,
                    "COLUMN|none",
                    "this title may be misspelt",
                    [position],
                    log,
                );
            } else if is_open(Role::Scale) && self.holds_factors(position) {
                self.ask(
                    Role::Scale,
                    "COLUMN|none",
                    "this looks like factors",
                    [position],
                    log,
                );
            } else if is_open(Role::Unit) && self.holds_scaled_units(position) {
                let reason = "this looks like units with a factor";
                self.ask(Role::Unit, "COLUMN|none", reason, [position], log);
            }
        }
    }

    /// Whether most of a column is powers of ten, and not only 1.
    fn holds_factors(&self, position: usize) -> bool {
        let (mut all, mut powers, mut scales) = (0, 0, false);
        for text in self.cells_at(position) {
            let digits = text.trim_start_matches(['x', '×', '*', '/', '-', ' ']);
            let digits = digits.trim_start_matches("1/");
            all += 1;
            if digits.trim_matches(['0', '.', ',']) == "1" {
                powers += 1;
                scales |= Notation::DecimalPoint.decimal(digits) != Ok(Decimal::new(1, 0));
            }
        }
        scales && 2 * powers > all
    }

    fn holds_scaled_units(&self, position: usize) -> bool {
        self.cells_at(position).any(|text| {
            let rest = text.strip_prefix("0.").or_else(|| text.strip_prefix("0,"));
            let unit = rest.and_then(|rest| rest.trim_start_matches('0').strip_prefix('1'));
            unit.is_some_and(|unit| unit.len() < 8 && unit.contains(char::is_alphabetic))
        })
    }

    fn tell(&self, log: &Log) {
        let mut used: Vec<(usize, Role)> = Role::all()
            .filter(|&role| !self.is_given(role))
            .filter_map(|role| Some((*self.positions[role as usize].first()?, role)))
            .collect();
        used.sort_by_key(|(position, _)| *position);
        let used: Vec<String> = used
            .iter()
            .map(|&(position, role)| format!("{}=`{}`", role.name(), self.title_at(position)))
            .collect();
        if !used.is_empty() {
            log.assume(format!("the columns are {}", used.join(", ")));
        }
        let ignored: Vec<String> = self.unused().iter().map(|&at| self.label(at)).collect();
        if !ignored.is_empty() {
            log.assume(format!(
                "these columns do not matter: `{}`",
                ignored.join("`, `")
            ));
        }
    }
}

fn filled<'r>(row: &'r Row<'_>, position: usize) -> Option<&'r str> {
    let text = &*row.cells.get(position)?.text;
    let is_blank = cell::is_empty(text) || matches!(text, "/" | "--" | "---" | "N/A" | "n/a");
    (!is_blank).then_some(text)
}
