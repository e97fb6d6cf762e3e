//! `regbus backup`, `compare` and `restore`.

mod account;
pub mod compare;
mod fetch;
mod file;
pub mod restore;
pub mod save;
mod show;
