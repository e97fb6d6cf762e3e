//! Where a row's value is, and what may be done with it: address, table and access.

use super::addressing::{ends, number};
use super::grid::Row;
use super::log::{Reason, Verdict};
use super::options::{Radix, meaning_of};
use super::reader::Reader;
use super::spellings::{functions, lists, named_table, spelt_access};
use super::titles::Role;
use crate::cell::{self, squash};
use crate::model::{Access, Table};

pub(super) struct Location {
    pub table: Table,
    pub address: u16,
    /// The addresses of a cell such as `100-101`.
    pub span: Option<u32>,
    pub is_hex: bool,
}

impl Reader<'_> {
    /// The row's number as the table prints it. A row without one is not a register.
    pub fn printed_number(&self, row: &Row<'_>) -> Verdict<u32> {
        let text = self.columns.text(row, Role::Address);
        number(ends(&text).0, self.addressing.radix).ok_or_else(|| match &*text {
            "" => "it has no address".into(),
            _ => format!("`{text}` is not a plain address").into(),
        })
    }

    pub fn location(&self, row: &Row<'_>, printed: u32) -> Verdict<Location> {
        let text = self.columns.text(row, Role::Address);
        let (first, last) = ends(&text);
        let stated = [Role::Table, Role::Function].map(|role| self.stated_table(row, role));
        let (address, numbered) = self.addressing.wire(first, printed)?;
        let [by_name, by_function] = stated;
        let tables = [by_name?, by_function?, numbered];
        let mut tables = tables.into_iter().flatten();
        let table = match tables
            .next()
            .or_else(|| meaning_of(&self.options.tables, ""))
        {
            Some(table) => table,
            None => return Err(self.ask(ASK_TABLE, "some rows do not give their table", "")),
        };
        if let Some(other) = tables.find(|&other| other != table) {
            return Err(format!("its cells give two tables, {table} and {other}").into());
        }
        let span = last.map(|last| {
            let span = number(last, self.addressing.radix)?.checked_sub(printed)?;
            span.checked_add(1)
        });
        let no_range = || Reason::from(format!("`{text}` is not a range of addresses"));
        Ok(Location {
            table,
            address,
            span: span.map(|span| span.ok_or_else(no_range)).transpose()?,
            is_hex: cell::is_hex(first) || self.addressing.radix == Radix::Hex,
        })
    }

    fn stated_table(&self, row: &Row<'_>, role: Role) -> Verdict<Option<Table>> {
        let text = self.columns.text(row, role);
        if text.is_empty() {
            return Ok(None);
        }
        // Elsewhere a bare 3 may be function 3 or the input registers, 3xxxx.
        let by_code = functions(&text).filter(|_| role == Role::Function);
        let table = meaning_of(&self.options.tables, &text)
            .or_else(|| named_table(&text))
            .or(by_code.map(|(table, _)| table));
        match (table, role) {
            (Some(table), _) => Ok(Some(table)),
            (None, Role::Function) => Err(format!("`{text}` is not a standard function").into()),
            (None, _) => Err(self.ask("--table CODE=TABLE,...", "unknown tables", &text)),
        }
    }

    pub fn access(&self, row: &Row<'_>, table: Option<Table>) -> Verdict<Access> {
        let text = self.columns.text(row, Role::Access);
        let given = meaning_of(&self.options.access, &text);
        if text.is_empty() {
            return Ok(match functions(&self.columns.text(row, Role::Function)) {
                Some((_, access @ (Access::WriteOnly | Access::ReadWrite))) => access,
                _ if matches!(table, Some(Table::Input | Table::Discrete)) => Access::ReadOnly,
                _ => given.unwrap_or_else(|| {
                    self.log
                        .assume("rows that give no access are read-only; see `--access`");
                    Access::ReadOnly
                }),
            });
        }
        let answer = cell::yes_no(&text).ok().and_then(|yes| {
            let title = squash(&self.columns.title(Role::Access));
            let writable = lists("writable writeable", &title).then_some(yes);
            writable.or((title == "readonly").then_some(!yes))
        });
        let option = "--access CODE=r|w|rw,...";
        match (given, spelt_access(&text), answer) {
            (Some(access), ..) => Ok(access),
            (_, Some(Access::WriteOnly), _) if !self.has_read_write => Err(self.ask(
                option,
                "these may or may not allow reading and writing",
                &text,
            )),
            (_, Some(access), _) => Ok(access),
            (.., Some(true)) => Ok(Access::ReadWrite),
            (.., Some(false)) => Ok(Access::ReadOnly),
            _ => Err(self.ask(
                option,
                "these may or may not allow reading and writing",
                &text,
            )),
        }
    }
}

const ASK_TABLE: &str = "--table holding|input|coil|discrete";
