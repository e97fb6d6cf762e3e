use std::fmt;

use crate::report::{Error, Fault};

/// Why nothing was written.
#[derive(Debug)]
pub enum Refusal {
    /// The table leaves something open. The text lists the options that settle it.
    Questions(String),
    Failed(Error),
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self::Failed(Error::new(fault))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Questions(text) => f.write_str(text),
            Self::Failed(error) => error.fmt(f),
        }
    }
}
