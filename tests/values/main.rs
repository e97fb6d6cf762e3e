//! The value types, apart from any link.

mod numbers;
mod registers;
mod serde;
mod time_and_text;
