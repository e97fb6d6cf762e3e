//! What the searches for frames share, and the one for ASCII frames.

use crate::modbus::{MAX_ASCII_FRAME, ascii::AsciiAdu};

/// The bytes that are not yet known to be a frame or noise. There is at least one.
#[derive(Clone, Copy)]
pub(super) struct Held<'a> {
    pub(super) bytes: &'a [u8],
    /// Where the line was last silent, or 0.
    pub(super) pause: usize,
    /// Whether the bytes follow a frame or a silence.
    pub(super) is_aligned: bool,
    pub(super) end: End,
}

/// What follows the held bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Open,
    /// A silence, after which a frame may still go on.
    Silence,
    /// Nothing that belongs to them.
    Final,
}

/// What the held bytes start with, and its length. A search gives `None` while it needs more bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Found {
    /// A frame, unless the framing's check fails.
    Frame(usize),
    /// A reply that is also a sound request, with a byte more or less.
    Ambiguous(usize),
    Noise(usize),
}

/// This runs after each byte, so only the last can be a colon or a line feed that ends a frame.
pub(super) fn find_ascii(held: Held<'_>) -> Option<Found> {
    let len = held.bytes.len();
    match held.bytes {
        [AsciiAdu::START, .., AsciiAdu::START] => Some(Found::Noise(len - 1)),
        [AsciiAdu::START, .., AsciiAdu::END] => Some(Found::Frame(len)),
        [AsciiAdu::START, ..] if len < MAX_ASCII_FRAME && held.end != End::Final => None,
        _ => Some(Found::Noise(len)),
    }
}
