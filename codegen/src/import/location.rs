//! Where a row's value is, and what may be done with it: address, table and access.

use super::addressing::Address;
use super::log::{Cause, Verdict};
use super::options::meaning_of;
use super::reader::Reader;
use super::row::Row;
use super::spellings::{functions, lists, named_table, spelt_access};
use super::titles::Role;
use crate::cell::{self, squash};
use crate::model::{Access, Table};

#[derive(Clone)]
pub(super) struct Location {
    pub table: Table,
    pub address: u16,
    /// The addresses of a cell such as `100-101`.
    pub span: Option<u32>,
    /// Each address of a value whose halves lie apart, in ascending order. Otherwise empty.
    pub apart: Vec<u16>,
    pub is_hex: bool,
}

impl Reader<'_> {
    /// A row without an address is not a register.
    pub fn address(&self, row: &Row) -> Verdict<Address> {
        let text = self.columns.text(row, Role::Address);
        self.addressing.parse(&text).ok_or_else(|| {
            let why = match &*text {
                "" => "it has no address".to_owned(),
                _ => format!("`{text}` is not a plain address"),
            };
            Cause::new(why, "--column address=COLUMN").into()
        })
    }

    pub fn location(&self, row: &Row, printed: &Address) -> Verdict<Location> {
        let stated = [Role::Table, Role::Function].map(|role| self.stated_table(row, role));
        let (address, numbered) = self.addressing.wire(&printed.text, printed.first)?;
        let [by_name, by_function] = stated;
        let tables = [by_name?, by_function?, numbered];
        let mut tables = tables.into_iter().flatten();
        let by_heading = || {
            let heading = row.heading?;
            self.log.assume(format!(
                "the rows below a heading that names it are in the {heading} table"
            ));
            Some(heading)
        };
        let table = match tables
            .next()
            .or_else(by_heading)
            .or_else(|| meaning_of(&self.options.tables, ""))
        {
            Some(table) => table,
            None => return Err(self.ask(ASK_TABLE, "some rows do not give their table", "")),
        };
        if let Some(other) = tables.find(|&other| other != table) {
            let why = format!("its cells give two tables, {table} and {other}");
            return Err(Cause::new(why, "--numbering").into());
        }
        let apart = printed.apart.iter().map(|&number| {
            match self.addressing.wire(&printed.text, number)? {
                (address, table) if table == numbered => Ok(address),
                _ => Err("its addresses lie in two tables".into()),
            }
        });
        Ok(Location {
            apart: apart.collect::<Verdict<_>>()?,
            table,
            address,
            span: self.span(row, printed)?,
            is_hex: printed.is_hex,
        })
    }

    /// The registers from the row's address to its last one, if it gives that.
    fn span(&self, row: &Row, printed: &Address) -> Verdict<Option<u32>> {
        let text = self.columns.text(row, Role::End);
        if text.is_empty() {
            return Ok(printed.span);
        }
        let last = Address::parse(&text, self.addressing.radix).map(|last| last.first);
        let span = last.and_then(|last| last.checked_sub(printed.first)?.checked_add(1));
        let why = || {
            Cause::new(
                format!("`{text}` is not its last address"),
                "--column end=none",
            )
        };
        Ok(Some(
            span.filter(|&span| printed.span.is_none_or(|own| own == span))
                .ok_or_else(why)?,
        ))
    }

    fn stated_table(&self, row: &Row, role: Role) -> Verdict<Option<Table>> {
        let text = self.columns.text(row, role);
        if text.is_empty() {
            return Ok(None);
        }
        // Elsewhere a bare 3 may be function 3 or the input registers, 3xxxx.
        let by_code = functions(&text).filter(|_| role == Role::Function);
        let table = meaning_of(&self.options.tables, &text)
            .or_else(|| named_table(&text))
            .or(by_code.map(|codes| codes.table));
        match (table, role) {
            (Some(table), _) => Ok(Some(table)),
            (None, Role::Function) => Err(Cause::new(
                format!("`{text}` is not a standard function"),
                "--column function=none",
            )
            .into()),
            (None, _) => Err(self.ask("--table CODE=TABLE,...", "unknown tables", &text)),
        }
    }

    pub fn access(&self, row: &Row, table: Option<Table>) -> Verdict<Access> {
        let text = self.columns.text(row, Role::Access);
        let given = meaning_of(&self.options.access, &text);
        if text.is_empty() {
            return Ok(
                match functions(&self.columns.text(row, Role::Function)).map(|codes| codes.access) {
                    Some(access @ (Access::WriteOnly | Access::ReadWrite)) => access,
                    _ if matches!(table, Some(Table::Input | Table::Discrete)) => Access::ReadOnly,
                    _ => given.unwrap_or_else(|| {
                        self.log
                            .assume("rows that give no access are read-only; see `--access`");
                        Access::ReadOnly
                    }),
                },
            );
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
