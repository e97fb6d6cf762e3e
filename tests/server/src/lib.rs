//! Devices with their server's side, and the tests that serve them.

regbus::include_device!(meter);
regbus::include_device!(kinds);
regbus::include_device!(odd);
regbus::include_device!(simulated);
regbus::include_device!(usual);
regbus::include_device!(padded);
regbus::include_device!(four_bytes);

#[doc = include_str!("../../../docs/server.md")]
#[cfg(doctest)]
mod page {}

#[cfg(test)]
#[path = "../../common/mod.rs"]
mod common;
#[cfg(test)]
mod tests;
