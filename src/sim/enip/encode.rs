use std::{vec, vec::Vec};

use crate::enip::wire::Writer;

/// A number of bytes that is more than all the headers around any data.
const HEADROOM: usize = 128;

/// The bytes of `content`, which wraps `data`. Empty if a length field cannot hold that much.
pub(super) fn encode(data: &[u8], content: impl FnOnce(&mut Writer<'_>)) -> Vec<u8> {
    let mut bytes = vec![0; data.len() + HEADROOM];
    let len = Writer::fill(&mut bytes, content);
    bytes.truncate(len.unwrap_or(0));
    bytes
}
