//! The SunSpec Alliance's JSON definitions of models.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::report::Fault;
use crate::sheet;

pub(super) const WHERE_TO_GET: &str =
    "give the `json` folder of github.com/sunspec/models, which holds `model_1.json` and the rest";

#[derive(Deserialize)]
struct Definition {
    id: u16,
    group: Group,
}

/// A model, or a group of points within one.
#[derive(Deserialize)]
pub(super) struct Group {
    pub name: String,
    #[serde(default)]
    pub label: String,
    /// `sync` if the points must be written together.
    #[serde(default)]
    pub r#type: String,
    /// 0 repeats the group until the model is full.
    pub count: Option<Amount>,
    #[serde(default)]
    pub points: Vec<Point>,
    #[serde(default)]
    pub groups: Vec<Group>,
}

#[derive(Clone, Default, Deserialize)]
pub(super) struct Point {
    pub name: String,
    pub r#type: String,
    /// In registers.
    pub size: u16,
    /// The power of ten that scales the value.
    pub sf: Option<Amount>,
    #[serde(default)]
    pub units: String,
    #[serde(default)]
    pub access: String,
    #[serde(default)]
    pub label: String,
    #[serde(default)]
    pub desc: String,
    #[serde(default)]
    pub symbols: Vec<Symbol>,
}

/// An enum's code, or the number of a bit field's bit.
#[derive(Clone, Deserialize)]
pub(super) struct Symbol {
    pub name: String,
    pub value: i64,
    #[serde(default)]
    pub label: String,
}

/// A number, or the name of the point that holds it.
#[derive(Clone, Deserialize)]
#[serde(untagged)]
pub(super) enum Amount {
    Fixed(i32),
    Point(String),
}

/// A folder of definitions. Only those that a device lists are read.
pub(super) struct Library(PathBuf);

impl Library {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let holds_models = |folder: &PathBuf| {
            let mut files = fs::read_dir(folder).into_iter().flatten().flatten();
            files.any(|file| {
                let name = file.file_name();
                name.to_str()
                    .is_some_and(|name| name.starts_with("model_") && name.ends_with(".json"))
            })
        };
        let folder = [path.to_owned(), path.join("json")]
            .into_iter()
            .find(holds_models);
        let empty = || {
            Fault::new(
                format!("{} holds no SunSpec models", path.display()),
                WHERE_TO_GET,
            )
        };
        folder.map(Self).ok_or_else(empty)
    }

    /// The model with that id, if the folder defines it.
    pub fn get(&self, id: u16) -> Result<Option<Group>, Fault> {
        let path = self.0.join(format!("model_{id}.json"));
        if !path.exists() {
            return Ok(None);
        }
        let bytes = sheet::load(&path)?;
        let json = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes);
        let why = match serde_json::from_slice::<Definition>(json) {
            Ok(model) if model.id != id => format!("it defines model {}", model.id),
            Ok(Definition { group, .. }) => match &group.points[..] {
                [id, length, ..]
                    if (&*id.name, id.size, &*length.name, length.size) == ("ID", 1, "L", 1) =>
                {
                    return Ok(Some(group));
                }
                _ => "its first points are not `ID` and `L`".to_owned(),
            },
            Err(error) => error.to_string(),
        };
        let message = format!("{} is no definition of model {id}: {why}", path.display());
        Err(Fault::new(
            message,
            "mend the file, or remove it to skip that model",
        ))
    }
}
