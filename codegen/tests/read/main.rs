//! Reading and checking specs.

mod checks;
mod file_forms;
mod folders;
mod formats;
mod generated;
mod limits;
mod messages;
mod model;
mod no_panic;
mod retry;

use regbus_codegen::model::{Decimal, Device, Register};
use regbus_codegen::{Error, Spec};

/// A spec that uses every file and every column.
const FULL: &str = include_str!("full.txt");

/// Reads a spec from one text, in which a line `== enums` starts `enums.csv`. What comes before
/// the first such line is `registers.csv`.
fn read(text: &str) -> Result<Spec, Error> {
    let mut parts = text.split("\n== ");
    let mut files = vec![("registers.csv".to_owned(), parts.next().unwrap_or_default())];
    files.extend(
        parts
            .filter_map(|part| part.split_once('\n'))
            .map(|(stem, rows)| (format!("{stem}.csv"), rows)),
    );
    let files: Vec<_> = files
        .iter()
        .map(|(name, rows)| (name.as_str(), rows.as_bytes()))
        .collect();
    Spec::from_memory("pump", &files)
}

fn read_bytes(bytes: &[u8]) -> Result<Spec, Error> {
    Spec::from_memory("pump", &[("registers.csv", bytes)])
}

#[track_caller]
fn device(text: &str) -> Device {
    read(text).unwrap().devices()[0].clone()
}

#[track_caller]
fn register<'a>(device: &'a Device, name: &str) -> &'a Register {
    device
        .registers
        .iter()
        .find(|register| register.about.name == name)
        .expect(name)
}

fn decimal(mantissa: i128, decimals: u8) -> Decimal {
    Decimal::new(mantissa, decimals)
}

/// Asserts that there is exactly one error, and that its title holds `expected`.
#[track_caller]
fn assert_refused(result: Result<Spec, Error>, expected: &str) {
    let report = result.map(drop).expect_err(expected).to_string();
    let errors: Vec<&str> = report
        .lines()
        .filter(|line| line.starts_with("error: "))
        .collect();
    assert!(
        errors.len() == 1 && errors[0].contains(expected),
        "expected `{expected}` alone, got\n{report}"
    );
    assert!(report.contains("help: "), "no hint in\n{report}");
}
