//! Finds ASCII frames in a stream of bytes.

use std::{mem, vec::Vec};

use crate::modbus::{AsciiAdu, MAX_ASCII_FRAME};

/// Takes bytes from the front of `input` until `held` is a frame or can no longer become one, and
/// returns what it was then. The caller checks which.
pub(super) fn next_piece(held: &mut Vec<u8>, input: &mut &[u8]) -> Option<Vec<u8>> {
    while let [byte, rest @ ..] = *input {
        if *byte == AsciiAdu::START && !held.is_empty() {
            return Some(mem::take(held));
        }
        held.push(*byte);
        *input = rest;
        if *byte == AsciiAdu::END || held.len() == MAX_ASCII_FRAME {
            return Some(mem::take(held));
        }
    }
    None
}
