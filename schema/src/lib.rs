//! The vocabulary that `regbus`, its generator and its command line share: descriptors, the words
//! of a spec, number codings, exact decimals and units.
//!
//! **Use these through `regbus::map` and `regbus::value`.** What `regbus` does not re-export serves
//! the other crates of this exact version, and may change in any release.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(
        clippy::expect_used,
        clippy::indexing_slicing,
        clippy::panic,
        clippy::string_slice,
        clippy::todo,
        clippy::unreachable,
        clippy::unwrap_used
    )
)]

pub mod value;

pub mod map;
