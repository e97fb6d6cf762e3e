//! A table's rows, whose cells are looked up by column and report their own errors.

use std::rc::Rc;

use super::columns::{Column, TableKind};
use super::shape::Shape;
use super::{files, header};
use crate::cell::{self, Notation, Parsed};
use crate::limits;
use crate::model::Decimal;
use crate::report::{Fault, Outcome, Place, Report, Reported};
use crate::sheet::{Cell, Sheet, Source};

/// What the rows of one file share.
struct File<'a> {
    source: &'a Source,
    report: &'a Report,
    notation: Notation,
    topic: Option<String>,
    /// For each column, its position in `Row::cells`.
    positions: [Option<usize>; Column::ALL.len()],
}

pub(crate) struct Row<'a> {
    file: Rc<File<'a>>,
    cells: Vec<Cell<'a>>,
    whole: Place,
}

/// The rows of a file. Gives up at once if there are more than `room`.
pub(super) fn rows<'a>(
    kind: TableKind,
    format: u32,
    source: &'a Source,
    room: usize,
    report: &'a Report,
) -> Outcome<Vec<Row<'a>>> {
    let Some(sheet) = Sheet::open(source, report, |title| kind.column(title, format).is_some())
    else {
        let names: Vec<&str> = kind.required().iter().map(|column| column.name()).collect();
        let hint = format!(
            "start it with a row of column names, among them `{}`",
            names.join("`, `")
        );
        return Err(report.error(
            None,
            Fault::new(format!("{} has no header", source.path.display()), hint),
        ));
    };
    let columns = header::columns(kind, format, &sheet.header, report)?;
    let mut shape = Shape::new(&sheet, &columns, source, report);
    let mut positions = [None; Column::ALL.len()];
    for (position, &column) in columns.iter().flatten().enumerate() {
        positions[column as usize] = Some(position);
    }

    let separator = sheet.separator;
    let header = extent(&sheet.header);
    let mut records = Vec::new();
    for (count, cells) in sheet.enumerate() {
        if count == room {
            return Err(report.error(None, too_many_rows()));
        }
        let Ok(cells) = cells else { continue };
        if shape.check(&cells).is_err() {
            continue;
        }
        let whole = extent(&cells);
        let mut known = Vec::with_capacity(columns.iter().flatten().count());
        known.extend(
            cells
                .into_iter()
                .zip(&columns)
                .filter_map(|(cell, column)| column.map(|_| cell)),
        );
        records.push((known, whole));
    }

    shape.finish();

    let quantities = Column::QUANTITIES.map(|column| positions[column as usize]);
    let numbers = records.iter().flat_map(|(cells, _)| {
        quantities
            .iter()
            .filter_map(|&position| cells.get(position?))
    });
    let notation = Notation::of(separator, numbers.map(|cell| &*cell.text));
    let file = Rc::new(File {
        source,
        report,
        notation,
        topic: files::topic(&source.path),
        positions,
    });
    let rows: Vec<Row<'a>> = records
        .into_iter()
        .map(|(cells, whole)| Row {
            file: Rc::clone(&file),
            cells,
            whole,
        })
        .collect();
    file.require_columns(kind, &rows, header)?;
    Ok(rows)
}

impl File<'_> {
    fn require_columns(&self, kind: TableKind, rows: &[Row<'_>], header: Place) -> Outcome<()> {
        let has = |column: Column| self.positions[column as usize].is_some();
        let is_excused = |column| match (kind, column) {
            (TableKind::Registers, Column::Address) => has(Column::Cip),
            (TableKind::Registers, Column::Name) => rows.iter().all(Row::is_reserved),
            _ => false,
        };
        let mut outcome = Ok(());
        for &column in kind
            .required()
            .iter()
            .filter(|&&column| !has(column) && !is_excused(column))
        {
            let message = format!("the table has no `{}` column", column.name());
            outcome = Err(self
                .report
                .error(header, Fault::new(message, "add it to this header")));
        }
        outcome
    }
}

/// The place of a whole record, which has at least one cell.
fn extent(cells: &[Cell<'_>]) -> Place {
    Place {
        end: cells[cells.len() - 1].place.end,
        ..cells[0].place
    }
}

pub(super) fn too_many_rows() -> Fault {
    Fault::new(
        format!("the spec has more than {} rows", limits::ROWS),
        "that is the limit; a row counts once for each model",
    )
}

impl<'a> Row<'a> {
    fn cell(&self, column: Column) -> Option<&Cell<'a>> {
        self.cells.get(self.file.positions[column as usize]?)
    }

    /// Empty if the cell is, or if the table has no such column.
    pub fn text(&self, column: Column) -> &str {
        match self.cell(column) {
            Some(cell) if !cell::is_empty(&cell.text) => &cell.text,
            _ => "",
        }
    }

    pub fn has(&self, column: Column) -> bool {
        !self.text(column).is_empty()
    }

    /// The cell's place, or the whole row's if there is no such cell.
    pub fn place(&self, column: Column) -> Place {
        self.cell(column).map_or(self.whole, |cell| cell.place)
    }

    pub fn report(&self) -> &'a Report {
        self.file.report
    }

    /// The topic in the name of the row's file.
    pub fn topic(&self) -> Option<&str> {
        self.file.topic.as_deref()
    }

    pub fn is_reserved(&self) -> bool {
        self.text(Column::Type).eq_ignore_ascii_case("reserved")
    }

    /// Whether this row of `device.csv` gives that setting.
    pub fn sets(&self, key: &str) -> bool {
        cell::squash(self.text(Column::Setting)) == cell::squash(key)
    }

    pub fn notation(&self) -> Notation {
        self.file.notation
    }

    pub fn error(
        &self,
        column: Column,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Reported {
        self.report()
            .error(self.place(column), Fault::new(message, hint))
    }

    pub fn optional<T>(
        &self,
        column: Column,
        parse: impl FnOnce(&str) -> Parsed<T>,
    ) -> Outcome<Option<T>> {
        match self.text(column) {
            "" => Ok(None),
            text => parse(text)
                .map(Some)
                .map_err(|fault| self.report().error(self.place(column), fault)),
        }
    }

    pub fn required<T>(&self, column: Column, parse: impl FnOnce(&str) -> Parsed<T>) -> Outcome<T> {
        self.optional(column, parse)?.ok_or_else(|| {
            self.error(
                column,
                format!("the row has no `{}`", column.name()),
                "fill it in, or remove the row",
            )
        })
    }

    /// For a cell that no other check depends on: after its error, it counts as empty.
    pub fn value<T>(&self, column: Column, parse: impl FnOnce(&str) -> Parsed<T>) -> Option<T> {
        self.optional(column, parse).ok().flatten()
    }

    pub fn decimal(&self, column: Column) -> Outcome<Option<Decimal>> {
        self.optional(column, |text| self.notation().decimal(text))
    }

    /// For text that must be exact, whatever the file's encoding.
    pub fn exact(&self, column: Column, parse: fn(&str) -> Parsed<String>) -> Option<String> {
        self.value(column, |text| {
            self.file.source.verify(text).and_then(|()| parse(text))
        })
    }

    /// Reports each of `columns` that is filled in, though it means nothing for `what`.
    pub fn forbid(&self, columns: &[Column], what: &str) {
        for &column in columns.iter().filter(|&&column| self.has(column)) {
            self.error(
                column,
                format!("`{}` does not apply to {what}", column.name()),
                "leave the cell empty",
            );
        }
    }
}
