//! Finds what a piece of prose says of a row's value that the row's own cells do not.
//!
//! A hint is never applied, since prose can mean many things. It is quoted as a reason for doubt.

mod kind;
mod limit;
mod missing;
mod numbers;
mod scale;
mod text;

pub(super) use text::Hints;
