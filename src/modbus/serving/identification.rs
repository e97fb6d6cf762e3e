//! The reply to function 43/14, which reads a device's identification.

use crate::{
    map::{Cause, bytes::copy},
    modbus::{
        envelope::OBJECTS_START,
        function::{ENCAPSULATED, READ_IDENTIFICATION},
        identify::LONGEST_OBJECT,
    },
};

/// The code that asks for one object, where 1 to 3 ask for all of a level.
const ONE_OBJECT: u8 = 4;

/// Writes the reply's PDU, given the request's data and the value of each object that the device
/// has, and returns its length. A value is cut to what a reply can hold.
pub(crate) fn identify<'a>(
    object: impl Fn(u8) -> Option<&'a [u8]>,
    data: &[u8],
    reply: &mut [u8],
) -> Result<usize, Cause> {
    let highest = (0..=u8::MAX).rfind(|id| object(*id).is_some());
    let conformity = 0x80 | level(highest.ok_or(Cause::Function)?);
    let (code, asked) = match *data {
        [READ_IDENTIFICATION, code @ 1..=ONE_OBJECT, asked] => (code, asked),
        [] | [READ_IDENTIFICATION, ..] => return Err(Cause::Format),
        _ => return Err(Cause::Function),
    };
    let is_known = object(asked).is_some();
    let ids = match code {
        ONE_OBJECT if is_known => asked..=asked,
        ONE_OBJECT => return Err(Cause::Address),
        _ if is_known && level(asked) <= code => asked..=u8::MAX,
        // The standard has a device start from its first object then.
        _ => 0..=u8::MAX,
    };

    let (head, list) = (reply.split_first_chunk_mut::<OBJECTS_START>()).ok_or(Cause::Format)?;
    let (mut more, mut count, mut len) = ([0, 0], 0, 0);
    for id in ids.filter(|id| level(*id) <= code) {
        let Some(value) = object(id) else { continue };
        let value = value.get(..LONGEST_OBJECT).unwrap_or(value);
        let Some([id_slot, len_slot, value_slot @ ..]) = list.get_mut(len..len + 2 + value.len())
        else {
            more = [0xFF, id];
            break;
        };
        (*id_slot, *len_slot) = (id, value.len() as u8);
        copy(value, value_slot);
        (count, len) = (count + 1, len + 2 + value.len());
    }
    let [follows, next] = more;
    *head = [
        ENCAPSULATED,
        READ_IDENTIFICATION,
        code,
        conformity,
        follows,
        next,
        count,
    ];
    Ok(OBJECTS_START + len)
}

/// Returns the lowest level that has the object: 1 basic, 2 regular, 3 extended.
const fn level(id: u8) -> u8 {
    match id {
        0..=2 => 1,
        3..=0x7F => 2,
        _ => 3,
    }
}
