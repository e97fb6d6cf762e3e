//! One thing to write.

use regbus::map::{Entry, Field, Kind, Reading, Setting};
use regbus::value::ValueError;

pub enum Item {
    Whole(Box<Setting>),
    /// Some fields of a register, whose other bits are read first and kept.
    Fields(Fields),
}

pub struct Fields {
    pub entry: Entry,
    /// Each field, and its value as it was typed. There is at least one.
    pub values: Vec<(&'static Field, String)>,
    pub allows_unsure: bool,
}

impl Item {
    pub fn entry(&self) -> Entry {
        match self {
            Self::Whole(setting) => setting.entry(),
            Self::Fields(fields) => fields.entry,
        }
    }

    /// Whether the item gives the field of that name a value.
    pub fn sets(&self, name: &str) -> bool {
        match self {
            Self::Whole(_) => true,
            Self::Fields(set) => set.values.iter().any(|(field, _)| field.name == name),
        }
    }

    pub fn whole(&self) -> Option<Setting> {
        match self {
            Self::Whole(setting) => Some(**setting),
            Self::Fields(_) => None,
        }
    }
}

impl Fields {
    /// Returns the value that was read, with these fields set.
    pub fn apply(&self, reading: &Reading) -> Result<Setting, ValueError> {
        let (first, text) = &self.values[0];
        let mut setting = reading.with_field(first.name, text)?;
        for (field, text) in &self.values[1..] {
            setting = setting.with_field(field.name, text)?;
        }
        Ok(if self.allows_unsure {
            setting.allow_unsure()
        } else {
            setting
        })
    }
}

pub fn is_command(entry: Entry) -> bool {
    entry.descriptor().encoding.kind == Kind::Command
}
