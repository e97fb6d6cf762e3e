//! The models of a spec, and the rows that each one has.

use std::collections::HashMap;

use super::columns::{Column, TableKind};
use super::{Row, Tables, row};
use crate::cell;
use crate::limits;
use crate::model::{Scalar, Word};
use crate::names;
use crate::report::{Fault, Outcome, Report};

pub(crate) struct Model<'a> {
    pub(super) name: String,
    pub(super) tables: &'a Tables<'a>,
}

/// The rows that define one enum, bit field or struct.
pub(super) struct Group<'a> {
    pub name: String,
    /// The first row of any model, since that row gives the base for all of them.
    first: &'a Row<'a>,
    /// The model's rows, of which there is at least one.
    pub rows: Vec<&'a Row<'a>>,
}

impl<'a> Tables<'a> {
    pub fn models(&'a self, default_name: &str, report: &Report) -> Outcome<Vec<Model<'a>>> {
        let models = read(self, default_name, report)?;
        if self.len() * models.len() > limits::ROWS {
            return Err(report.error(None, row::too_many_rows()));
        }
        if self.all(TableKind::Registers).is_empty() && report.is_clean() {
            let hint = "it needs a `registers.csv` with the columns `name`, `address` and `type`, and a row";
            return Err(report.error(None, Fault::new("the spec has no registers", hint)));
        }
        Ok(models)
    }
}

fn read<'a>(
    tables: &'a Tables<'a>,
    default_name: &str,
    report: &Report,
) -> Outcome<Vec<Model<'a>>> {
    let find = |key| {
        tables
            .all(TableKind::Device)
            .iter()
            .find(|row| row.sets(key) && row.has(Column::Value))
    };
    let names = match (find("name"), find("models")) {
        (Some(row), Some(_)) => {
            return Err(row.error(
                Column::Setting,
                "the spec has both `name` and `models`",
                "remove one of them",
            ));
        }
        (Some(row), None) => vec![row.required(Column::Value, cell::name)?],
        (None, Some(row)) => row.required(Column::Value, model_names)?,
        (None, None) => vec![name_from_path(default_name, report)],
    };
    for row in tables.rows.iter().flatten() {
        let listed = row
            .value(Column::Models, |text| cell::list(text, cell::name))
            .unwrap_or_default();
        if let Some(unknown) = listed.iter().find(|name| !names.contains(name)) {
            let hint = format!(
                "the spec's models are `{}`; `device.csv` sets them",
                names.join("`, `")
            );
            row.error(Column::Models, format!("unknown model `{unknown}`"), hint);
        }
    }
    Ok(names
        .into_iter()
        .map(|name| Model { name, tables })
        .collect())
}

/// A file's name may have any punctuation, but no letter of it is dropped.
pub(crate) fn name_from_path(text: &str, report: &Report) -> String {
    cell::name(&text.replace(|c: char| !c.is_alphanumeric(), " ")).unwrap_or_else(|_| {
        let message =
            format!("`{text}` cannot be a module's name, so the device is called `device`");
        let hint = "rename the file or folder in ASCII, or set `name` in `device.csv`";
        report.warning(None, Fault::new(message, hint));
        "device".to_owned()
    })
}

fn model_names(text: &str) -> Result<Vec<String>, Fault> {
    let models = cell::list(text, cell::name)?;
    if !(1..=limits::MODELS).contains(&models.len()) {
        return Err(Fault::new(
            format!("a spec has 1 to {} models", limits::MODELS),
            "separate their names with spaces",
        ));
    }
    for (index, name) in models.iter().enumerate() {
        if models[..index]
            .iter()
            .any(|other| names::type_name(other) == names::type_name(name))
        {
            return Err(Fault::new(
                format!("two models are called `{}`", names::type_name(name)),
                "rename one",
            ));
        }
    }
    Ok(models)
}

impl<'a> Model<'a> {
    fn has(&self, row: &Row<'_>) -> bool {
        let listed = cell::list(row.text(Column::Models), cell::name).unwrap_or_default();
        listed.is_empty() || listed.contains(&self.name)
    }

    pub(super) fn rows(&self, kind: TableKind) -> impl Iterator<Item = &'a Row<'a>> {
        self.tables.all(kind).iter().filter(|row| self.has(row))
    }

    /// A table's rows by the name in `column`, in the order of their first rows.
    pub(super) fn groups(&self, kind: TableKind, column: Column) -> Vec<Group<'a>> {
        let mut groups = Vec::new();
        let mut positions = HashMap::new();
        for row in self.tables.all(kind) {
            let Ok(name) = row.required(column, cell::name) else {
                continue;
            };
            let position = *positions.entry(name.clone()).or_insert_with(|| {
                groups.push(Group {
                    name,
                    first: row,
                    rows: Vec::new(),
                });
                groups.len() - 1
            });
            if self.has(row) {
                groups[position].rows.push(row);
            }
        }
        groups.retain(|group| !group.rows.is_empty());
        groups
    }
}

impl Group<'_> {
    /// Rows that use a type search its rows, so this bound keeps reading linear.
    pub fn limit(&self, most: usize) -> Outcome<()> {
        match self.rows.get(most) {
            Some(row) => Err(row.error(
                Column::Name,
                format!("`{}` has more than {most} rows", self.name),
                "that is the limit for such a type",
            )),
            None => Ok(()),
        }
    }

    pub fn base(&self, allowed: &[Scalar]) -> Outcome<Scalar> {
        let given = |row: &Row<'_>| row.optional(Column::Base, |text| cell::scalar(text, allowed));
        let base = given(self.first)?.unwrap_or(Scalar::U16);
        for row in &self.rows {
            if matches!(given(row), Ok(Some(other)) if other != base) {
                let message = format!("the base of `{}` is already `{}`", self.name, base.word());
                let fault = Fault::new(message, "give the base on the type's first row");
                return Err(row.report().conflict(
                    row.place(Column::Base),
                    fault,
                    self.first.place(Column::Base),
                    "its first row",
                ));
            }
        }
        Ok(base)
    }
}
