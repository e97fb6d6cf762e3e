//! A device while it is read and checked: the model, and the row that each part came from.

use std::collections::HashMap;

use super::columns::{Column, TableKind};
use super::{Model, Row};
use crate::cell;
use crate::limits;
use crate::model::{About, Confidence, Device, Erratum, Kind, Register, Repeat, Settings, Span};
use crate::report::{Fault, Outcome, Place, nearest};

/// Rows with errors are left out or lack a part, so the model's invariants hold only once the
/// report is clean.
pub(crate) struct Draft<'a> {
    pub device: Device,
    pub origins: Origins<'a>,
    pub gaps: Vec<Gap<'a>>,
    pub(super) types: Index<Kind>,
    pub(super) registers: Index<usize>,
}

/// Each list runs parallel to one of the device's.
#[derive(Default)]
pub(crate) struct Origins<'a> {
    pub registers: Vec<Origin<'a>>,
    pub blocks: Vec<&'a Row<'a>>,
    pub variants: Vec<Vec<&'a Row<'a>>>,
    pub fields: Vec<Vec<&'a Row<'a>>>,
    pub members: Vec<Vec<&'a Row<'a>>>,
    pub connections: Vec<&'a Row<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub row: &'a Row<'a>,
    /// Whether the register is one bit of the row, made by `bits_at`.
    pub is_bit: bool,
}

impl Origin<'_> {
    /// The cell to blame for what `column` usually decides.
    pub fn place(&self, column: Column) -> Place {
        self.row
            .place(if self.is_bit { Column::BitsAt } else { column })
    }

    pub fn error(&self, column: Column, message: impl Into<String>, hint: impl Into<String>) {
        self.row
            .report()
            .error(self.place(column), Fault::new(message, hint));
    }
}

/// Addresses that may be read but hold nothing.
pub(crate) struct Gap<'a> {
    pub span: Span,
    pub repeat: Option<Repeat>,
    pub origin: Origin<'a>,
}

/// What rows can refer to by name. A definition that failed stays in it, so that its uses are not
/// reported as well.
pub(super) struct Index<T> {
    entries: HashMap<String, (Outcome<T>, Place)>,
}

impl<T: Copy> Index<T> {
    pub fn new() -> Self {
        Self {
            entries: HashMap::new(),
        }
    }

    /// The first definition stays; a second gets the first one's place.
    pub fn define(&mut self, name: &str, value: Outcome<T>, place: Place) -> Option<Place> {
        let &mut (_, first) = self
            .entries
            .entry(name.to_owned())
            .or_insert((value, place));
        (first != place).then_some(first)
    }

    pub fn get(&self, name: &str) -> Option<Outcome<T>> {
        self.entries.get(name).map(|&(value, _)| value)
    }

    /// Looks up a name that stands in `column`. `hint` is for when no other name is near.
    pub fn find(
        &self,
        name: &str,
        row: &Row<'_>,
        column: Column,
        what: &str,
        hint: &str,
    ) -> Outcome<T> {
        self.get(name).unwrap_or_else(|| {
            let names = self.entries.keys().map(String::as_str);
            let near = if row.report().is_full() {
                None
            } else {
                nearest(name, names)
            };
            let hint =
                near.map_or_else(|| hint.to_owned(), |near| format!("did you mean `{near}`?"));
            Err(row.error(column, format!("unknown {what} `{name}`"), hint))
        })
    }
}

impl<'a> Draft<'a> {
    pub(super) fn new(model: &Model<'_>) -> Self {
        let device = Device {
            name: model.name.clone(),
            title: model.name.clone(),
            manual: String::new(),
            settings: Settings::standard(),
            registers: Vec::new(),
            readable: Vec::new(),
            blocks: Vec::new(),
            enums: Vec::new(),
            bitfields: Vec::new(),
            layouts: Vec::new(),
            structs: Vec::new(),
            connections: Vec::new(),
            exceptions: Vec::new(),
            errata: Vec::new(),
        };
        Self {
            device,
            origins: Origins::default(),
            gaps: Vec::new(),
            types: Index::new(),
            registers: Index::new(),
        }
    }

    pub(super) fn add_register(&mut self, register: Register, origin: Origin<'a>) -> usize {
        let index = self.device.registers.len();
        // A second definition is reported with the other collisions of identifiers.
        self.registers
            .define(&register.about.name, Ok(index), origin.place(Column::Name));
        self.device.registers.push(register);
        self.origins.registers.push(origin);
        index
    }

    pub(super) fn read_errata(&mut self, model: &Model<'_>) {
        for row in model.rows(TableKind::Errata) {
            let text = |column| {
                row.required(column, |text| Ok(text.to_owned()))
                    .unwrap_or_default()
            };
            self.device.errata.push(Erratum {
                subject: text(Column::Subject),
                source: row.text(Column::Source).to_owned(),
                confidence: row
                    .value(Column::Confidence, cell::word)
                    .unwrap_or_default(),
                note: text(Column::Note),
            });
        }
    }

    /// Reads the columns that every named row has. `subject` names the row among the errata.
    pub(super) fn about(
        &mut self,
        row: &Row<'_>,
        subject: impl FnOnce(&str) -> String,
    ) -> Outcome<About> {
        let name = row.required(Column::Name, cell::name);
        let confidence = self.confidence(row, || subject(name.as_deref().unwrap_or_default()));
        let former_names = row
            .value(Column::FormerNames, former_names)
            .unwrap_or_default();
        Ok(About {
            name: name?,
            former_names,
            description: row.text(Column::Description).to_owned(),
            source: row.text(Column::Source).to_owned(),
            confidence,
            note: row.text(Column::Note).to_owned(),
        })
    }

    /// Reads a row's confidence, and lists the row among the errata unless it is `printed`.
    pub(super) fn confidence(
        &mut self,
        row: &Row<'_>,
        subject: impl FnOnce() -> String,
    ) -> Confidence {
        let confidence = row
            .value(Column::Confidence, cell::word)
            .unwrap_or_default();
        if confidence != Confidence::Printed {
            if !row.has(Column::Note) {
                let hint =
                    "say in `note` what the manual prints, and why the row differs or is in doubt";
                row.error(
                    Column::Confidence,
                    format!(
                        "a row that is `{}` needs a note",
                        row.text(Column::Confidence)
                    ),
                    hint,
                );
            }
            let (source, note) = (
                row.text(Column::Source).to_owned(),
                row.text(Column::Note).to_owned(),
            );
            self.device.errata.push(Erratum {
                subject: subject(),
                source,
                confidence,
                note,
            });
        }
        confidence
    }

    pub(super) fn define_type(
        &mut self,
        name: &str,
        kind: Outcome<Kind>,
        row: &Row<'_>,
        column: Column,
    ) {
        let place = row.place(column);
        if cell::is_reserved_name(name) {
            row.error(
                column,
                format!("`{name}` is a built-in type"),
                "choose another name",
            );
        } else if let Some(first) = self.types.define(name, kind, place) {
            let fault = Fault::new(format!("the type `{name}` is defined twice"), "rename one");
            row.report()
                .conflict(place, fault, first, "first defined here");
        }
    }

    /// The register called `name`, which stands in `column`.
    pub(super) fn register(&self, name: &str, row: &Row<'_>, column: Column) -> Outcome<usize> {
        let name = row.required(column, |_| cell::name(name))?;
        self.registers.find(
            &name,
            row,
            column,
            "row",
            "name a row of `registers.csv` that every model of this row has",
        )
    }
}

fn former_names(text: &str) -> Result<Vec<String>, Fault> {
    let names = cell::list(text, cell::name)?;
    if names.len() > limits::FORMER_NAMES {
        return Err(Fault::new(
            format!("a row has at most {} former names", limits::FORMER_NAMES),
            "drop the oldest",
        ));
    }
    Ok(names)
}
