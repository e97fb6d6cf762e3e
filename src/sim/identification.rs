//! The objects that a device gives for function 43/14.

use std::{collections::BTreeMap, vec, vec::Vec};

use crate::{
    map::Cause,
    modbus::{
        LONGEST_OBJECT, MAX_PDU, OBJECTS_START,
        function::{ENCAPSULATED, READ_IDENTIFICATION},
    },
};

/// The code that asks for one object, where 1 to 3 ask for all of a level.
const ONE_OBJECT: u8 = 4;

/// The values, by their ids.
#[derive(Default)]
pub(super) struct Objects(BTreeMap<u8, Vec<u8>>);

impl Objects {
    /// Cuts a value that no reply could hold.
    pub(super) fn new(objects: impl IntoIterator<Item = (u8, impl AsRef<[u8]>)>) -> Self {
        let cut = |value: &[u8]| value.iter().copied().take(LONGEST_OBJECT).collect();
        Self(
            objects
                .into_iter()
                .map(|(id, value)| (id, cut(value.as_ref())))
                .collect(),
        )
    }

    /// Returns the reply's PDU, given the request's data.
    pub(super) fn reply(&self, data: &[u8]) -> Result<Vec<u8>, Cause> {
        let highest = *self.0.keys().next_back().ok_or(Cause::Function)?;
        let (code, asked) = match *data {
            [READ_IDENTIFICATION, code @ 1..=ONE_OBJECT, asked] => (code, asked),
            [] | [READ_IDENTIFICATION, ..] => return Err(Cause::Format),
            _ => return Err(Cause::Function),
        };
        let is_known = self.0.contains_key(&asked);
        let ids = match code {
            ONE_OBJECT if is_known => asked..=asked,
            ONE_OBJECT => return Err(Cause::Address),
            _ if is_known && level(asked) <= code => asked..=u8::MAX,
            // The standard has a device start from its first object then.
            _ => 0..=u8::MAX,
        };
        let (mut more, mut count, mut list) = ([0, 0], 0, Vec::new());
        for (&id, value) in self.0.range(ids).filter(|(id, _)| level(**id) <= code) {
            if OBJECTS_START + list.len() + 2 + value.len() > MAX_PDU {
                more = [0xFF, id];
                break;
            }
            list.extend([id, value.len() as u8].iter().chain(value));
            count += 1;
        }
        let ([follows, next], conformity) = (more, 0x80 | level(highest));
        let head = vec![
            ENCAPSULATED,
            READ_IDENTIFICATION,
            code,
            conformity,
            follows,
            next,
            count,
        ];
        Ok([head, list].concat())
    }
}

/// Returns the lowest level that has the object: 1 basic, 2 regular, 3 extended.
const fn level(id: u8) -> u8 {
    match id {
        0..=2 => 1,
        3..=0x7F => 2,
        _ => 3,
    }
}
