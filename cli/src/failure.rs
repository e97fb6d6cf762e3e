//! How a command ends when it does not succeed.

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Status 1, with this message after `error: `.
    Failed(String),
    /// Status 2, with this message after `error: `.
    Usage(String),
    /// Status 1. The cause has been printed.
    Reported,
    /// Whoever read the output has seen enough, as `head` does. Status 0.
    PipeClosed,
}

impl Failure {
    /// Adds a line to the failure's message.
    pub fn and(mut self, line: &str) -> Self {
        if let Self::Failed(message) | Self::Usage(message) = &mut self {
            *message += &format!("\n{line}");
        }
        self
    }
}

/// All the values, or a failure that has every one of the messages.
pub fn collect<T>(results: impl Iterator<Item = Result<T, String>>) -> Outcome<Vec<T>> {
    let mut messages = Vec::new();
    let values = results
        .filter_map(|result| result.map_err(|message| messages.push(message)).ok())
        .collect();
    if messages.is_empty() {
        Ok(values)
    } else {
        Err(Failure::Failed(messages.join("\nerror: ")))
    }
}
