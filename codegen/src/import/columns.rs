//! Decides which column plays which role: by `--column`, or else by its title.

use std::borrow::Cow;
use std::collections::HashSet;

use super::grid::Grid;
use super::header::is_same_title;
use super::log::{Log, shorten};
use super::options::Options;
use super::row::{Hazard, Row};
use super::spellings;
use super::titles::{Fit, Role};
use crate::cell::{self, Notation, squash};

pub(super) struct Columns<'a> {
    grid: &'a Grid,
    /// For each role. The cells of several columns are joined.
    positions: [Vec<usize>; Role::COUNT],
    is_given: [bool; Role::COUNT],
}

impl<'a> Columns<'a> {
    /// `others` are all the tables of the sheet. A title that only one of those has is no fault.
    pub fn find(grid: &'a Grid, others: &[Grid], options: &Options, log: &Log) -> Self {
        let mut columns = Self {
            grid,
            positions: std::array::from_fn(|_| Vec::new()),
            is_given: [false; Role::COUNT],
        };
        for given in &options.columns {
            let here = locate(grid, &given.columns);
            let mut elsewhere = others
                .iter()
                .filter_map(|other| Some((other, locate(other, &given.columns)?)));
            let titles = |grid: &Grid, positions: &[usize]| -> Vec<String> {
                positions
                    .iter()
                    .map(|&at| {
                        grid.titles
                            .get(at)
                            .map_or(String::new(), |title| squash(title))
                    })
                    .collect()
            };
            let is_numbered = given
                .columns
                .split('+')
                .any(|column| column.trim().parse::<usize>().is_ok());
            let problem = match here {
                Some(own)
                    if is_numbered
                        && elsewhere.any(|(other, positions)| {
                            titles(other, &positions) != titles(grid, &own)
                        }) =>
                {
                    "is another column in each table, so give its title"
                }
                Some(positions) => {
                    let role = given.role as usize;
                    if given.role != Role::Ignore {
                        columns.positions[role].clear();
                    }
                    columns.positions[role].extend(positions);
                    columns.is_given[role] = true;
                    continue;
                }
                None if elsewhere.next().is_some() => continue,
                None => "is not one column of the table",
            };
            columns.is_given[given.role as usize] = true;
            let reason = format!("`{}` {problem}", given.columns);
            columns.ask(given.role, "COLUMN", &reason, 0..grid.width, log);
        }
        columns.match_titles(log);
        columns.choose_prose();
        columns.question_the_essential(log);
        columns
    }

    pub fn rows(&self) -> &'a [Row] {
        &self.grid.rows
    }

    pub fn hazard(&self) -> Hazard {
        self.grid.hazard
    }

    pub fn positions(&self, role: Role) -> &[usize] {
        &self.positions[role as usize]
    }

    pub fn assign(&mut self, role: Role, position: usize) {
        self.positions[role as usize] = vec![position];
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

    pub fn text<'r>(&self, row: &'r Row, role: Role) -> Cow<'r, str> {
        let mut texts = self.positions(role).iter().filter_map(|&position| {
            let text = Self::filled(row, position)?;
            // A fourth decimal shows that the point of a workbook's 1.125 marks no thousands.
            let is_doubtful = row.cells[position].is_stored_number
                && !role.is_prose()
                && Notation::MaybeDecimalComma.decimal(text).is_err();
            Some(if is_doubtful && text.contains('.') {
                Cow::Owned(format!("{text}0"))
            } else {
                text.into()
            })
        });
        let first = texts.next().unwrap_or_default();
        texts.fold(first, |joined, text| format!("{joined} {text}").into())
    }

    pub fn filled(row: &Row, position: usize) -> Option<&str> {
        let text = &*row.cells.get(position)?.text;
        let is_blank = cell::is_empty(text) || matches!(text, "/" | "--" | "---" | "N/A" | "n/a");
        (!is_blank).then_some(text)
    }

    /// The cells of a role that someone typed as text, and so show how they write numbers.
    pub fn typed(&self, role: Role) -> impl Iterator<Item = &'a str> {
        let positions = self.positions(role).iter();
        let cells =
            positions.flat_map(|&at| self.rows().iter().filter_map(move |row| row.cells.get(at)));
        cells
            .filter(|cell| !cell.is_stored_number)
            .map(|cell| cell.text.as_str())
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

    pub fn cells_at(&self, position: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let rows = self.grid.rows.iter();
        rows.filter_map(move |row| Self::filled(row, position))
    }

    pub fn title_at(&self, position: usize) -> &str {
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

    /// The columns that hold something and have no role yet.
    pub fn unused(&self) -> Vec<usize> {
        (0..self.grid.width)
            .filter(|position| !self.positions.iter().any(|taken| taken.contains(position)))
            .filter(|&position| self.cells_at(position).next().is_some())
            .collect()
    }

    /// The unused columns, less those that `--column ROLE=none` has set aside by their titles.
    pub fn untitled(&self) -> Vec<usize> {
        let is_free =
            |&at: &usize| Role::titled(self.title_at(at)).is_none_or(|(role, _)| role.is_prose());
        self.unused().into_iter().filter(is_free).collect()
    }

    pub fn ask(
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
            if role != Role::Description {
                positions.truncate(1);
            }
            self.positions[role as usize] = positions;
        }
    }

    /// Takes the names from a column that tells the rows apart. A column that repeats down the table,
    /// such as the subsystem, then leads each name if names would otherwise repeat.
    fn choose_prose(&mut self) {
        if self.is_given(Role::Name) {
            return;
        }
        let distinct = |at: usize| self.cells_at(at).collect::<HashSet<_>>().len();
        let is_group = |&at: &usize| {
            let cells: Vec<&str> = self.cells_at(at).collect();
            2 * cells.chunk_by(PartialEq::eq).count() <= cells.len()
        };
        let name = self.positions(Role::Name).first().copied();
        if name.is_some_and(|name| !is_group(&name)) {
            return;
        }
        let is_titled_name =
            |at: &usize| matches!(Role::titled(self.title_at(*at)), Some((Role::Name, _)));
        let others = self.unused().into_iter().filter(is_titled_name);
        let prose = [Role::Description, Role::Code]
            .into_iter()
            .flat_map(|role| self.positions(role));
        let is_better = |&at: &usize| name.is_none_or(|name| distinct(at) >= 2 * distinct(name));
        let Some(better) = others.chain(prose.copied()).find(is_better) else {
            return;
        };
        let repeats = distinct(better) < self.cells_at(better).count();
        let group = name.filter(|&name| repeats && distinct(name) > 1);
        self.positions[Role::Name as usize] = group.into_iter().chain([better]).collect();
        if group.is_some() || self.positions(Role::Description).len() > 1 {
            self.positions[Role::Description as usize].retain(|&at| at != better);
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
            Role::Bit
                if self
                    .cells_at(position)
                    .any(|text| matches!(text, "16" | "32" | "64"))
                    && cells.all(|text| spellings::lists("1 8 16 32 48 64", text)) =>
            {
                Role::Length
            }
            Role::Values if cells.all(|text| spellings::Coding::named(text).is_some()) => {
                Role::Encoding
            }
            _ => role,
        }
    }

    fn question_the_essential(&self, log: &Log) {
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
    }

    pub fn tell(&self, log: &Log) {
        let mut used: Vec<Role> = Role::all()
            .filter(|&role| self.has(role) && !self.is_given(role))
            .collect();
        used.sort_by_key(|&role| self.positions(role)[0]);
        let describe = |&role: &Role| {
            let titles: Vec<&str> = self
                .positions(role)
                .iter()
                .map(|&at| self.title_at(at))
                .collect();
            format!("{}=`{}`", role.name(), titles.join("`+`"))
        };
        let used: Vec<String> = used.iter().map(describe).collect();
        if !used.is_empty() {
            log.assume(format!("the columns are {}", used.join(", ")));
        }
        let ignored: Vec<String> = self.unused().iter().map(|&at| self.label(at)).collect();
        if !ignored.is_empty() {
            log.assume(format!(
                "these columns are not used: `{}`",
                ignored.join("`, `")
            ));
        }
    }
}

/// The positions of `2`, `Title` or `1+2`, or none for an empty text.
fn locate(grid: &Grid, columns: &str) -> Option<Vec<usize>> {
    let one = |column: &str| {
        if let Ok(number) = column.trim().parse::<usize>() {
            return (1..=grid.width).contains(&number).then(|| number - 1);
        }
        let mut found = (0..grid.width).filter(|&position| {
            grid.titles
                .get(position)
                .is_some_and(|title| is_same_title(column, title))
        });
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
