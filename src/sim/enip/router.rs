//! The message router: one explicit request, through the hooks, to its reply.

use std::{vec, vec::Vec};

use super::{
    connection::{MessageLimits, Requester},
    encode::encode,
    objects::Attribute,
    pkw,
    status::{self, *},
    target::Target,
};
use crate::{
    enip::{
        Path,
        wire::{
            Reader, attribute,
            manager::{self, ForwardClose, ForwardOpen, Triad},
            path::class,
            router::{REPLY, Reply, Request, service::*},
        },
    },
    exchange::Status,
    map::{Entry, Extent, Mapping},
    sim::{
        Fault, lock,
        store::Transaction,
        unit::{NotServed, Outcome},
    },
};

const UNCONNECTED_SEND: u8 = 0x52;

const IDENTITY: Path = Path::object(class::IDENTITY, 1);

/// The bytes of a reply before its data.
const REPLY_HEAD: usize = 4;

#[derive(Default)]
pub(super) struct Answer {
    /// The router's reply, or `None` if the request never came.
    pub(super) message: Option<Vec<u8>>,
    pub(super) fault: Option<Fault>,
    /// Whether the request has opened a class 1 connection.
    pub(super) is_cyclic: bool,
}

enum Action<'a> {
    Get(Vec<&'a Attribute>),
    Set(Entry, Vec<u8>),
    Reset,
    /// A Forward_Open, with its connection path.
    Open(ForwardOpen, &'a [u8]),
    Close(Triad),
}

pub(super) fn answer(
    target: &Target,
    requester: Requester,
    limits: MessageLimits,
    message: &[u8],
) -> Answer {
    let message = embedded(message).unwrap_or(message);
    let action = parse(target, limits, message);
    let action = action.as_ref().map_err(|status| *status);
    let write = |transaction: &mut Transaction<'_>| match action.map_err(status::cause)? {
        Action::Set(entry, raw) => transaction.write(*entry, raw),
        _ => Ok(()),
    };
    let read = |transaction: &mut Transaction<'_>| {
        let mut data = Vec::new();
        if let Ok(Action::Get(attributes)) = action {
            for attribute in attributes {
                data.extend(attribute.read(transaction)?);
            }
        }
        Ok(data)
    };
    let Outcome { result, fault } = match action {
        Ok(Action::Set(..)) => pkw::serve_after(&target.unit, target.numbering, || {
            target.unit.serve(None, write, read)
        }),
        _ => target.unit.serve(None, write, read),
    };

    let result = match (result, action) {
        (Err(NotServed::Lost), _) => return Answer::default(),
        (Err(NotServed::Code(code)), _) => Err(Status::new(code, None)),
        (_, Err(status)) => Err(status),
        (Err(NotServed::Cause(cause)), _) => Err(status::of(cause)),
        (Ok(data), _) if REPLY_HEAD + data.len() > limits.max_reply => Err(REPLY_TOO_LARGE),
        (Ok(data), Ok(action)) => manage(target, requester, action).unwrap_or(Ok(data)),
    };
    let refusal = result.as_ref().err().copied();
    let data = result.unwrap_or_else(|_| match action {
        Ok(Action::Open(ForwardOpen { triad, .. }, _) | Action::Close(triad)) => {
            encode(&[], |out| triad.encode_reply(out))
        }
        _ => Vec::new(),
    });
    let reply = Reply {
        service: message.first().map_or(0, |service| service & !REPLY),
        refusal,
        data: &data,
    };
    Answer {
        message: Some(encode(&data, |out| reply.encode(out))),
        fault,
        is_cyclic: refusal.is_none()
            && matches!(action, Ok(Action::Open(open, _)) if super::manager::is_cyclic(open)),
    }
}

/// Carries out an action on connections, and gives the data of its reply.
fn manage(
    target: &Target,
    requester: Requester,
    action: &Action<'_>,
) -> Option<Result<Vec<u8>, Status>> {
    let manager = || lock(&target.manager);
    Some(match action {
        Action::Get(_) | Action::Set(..) => return None,
        Action::Reset => {
            manager().restart();
            Ok(Vec::new())
        }
        Action::Open(request, path) => {
            (manager().open(&target.unit, &target.objects, requester, request, path))
                .map(|opened| encode(&[], |out| opened.encode(out)))
        }
        Action::Close(triad) => (manager().close(requester, *triad))
            .map(|()| encode(&[], |out| triad.encode_reply(out))),
    })
}

/// The request inside an Unconnected_Send. Every route leads to this device.
fn embedded(message: &[u8]) -> Option<&[u8]> {
    let request = Request::decode(message)?;
    if (request.service, Path::decode(request.path)?) != (UNCONNECTED_SEND, manager::PATH) {
        return None;
    }
    let mut data = Reader(request.data);
    let _routing_time = data.u16()?;
    data.sized()
}

fn parse<'a>(
    target: &'a Target,
    limits: MessageLimits,
    message: &'a [u8],
) -> Result<Action<'a>, Status> {
    if message.len() > limits.max_request {
        return Err(TOO_MUCH_DATA);
    }
    let request = Request::decode(message).ok_or(BAD_PATH)?;
    let (path, data) = (Path::decode(request.path).ok_or(BAD_PATH)?, request.data);
    let is_manager = path == manager::PATH && !limits.is_connected;
    let action = match request.service {
        FORWARD_OPEN | LARGE_FORWARD_OPEN if is_manager => {
            ForwardOpen::decode(data, request.service == LARGE_FORWARD_OPEN)
                .map(|(request, path)| Action::Open(request, path))
        }
        FORWARD_CLOSE if is_manager => ForwardClose::decode(data).map(|it| Action::Close(it.triad)),
        // A whole one has been unwrapped already.
        UNCONNECTED_SEND if is_manager => None,
        service => return parse_common(target, service, path, data),
    };
    action.ok_or(NOT_ENOUGH_DATA)
}

fn parse_common<'a>(
    target: &'a Target,
    service: u8,
    path: Path,
    data: &'a [u8],
) -> Result<Action<'a>, Status> {
    let objects = &*target.objects;
    drop(objects.object(path)?);
    let (action, rest) = match (service, data) {
        (GET_ATTRIBUTE_SINGLE, _) => (Action::Get(vec![objects.gettable(path)?]), data),
        (GET_ATTRIBUTES_ALL, _) => (Action::Get(objects.all_gettable(path)?), data),
        (SET_ATTRIBUTE_SINGLE, _) => return parse_set(target, objects.attribute(path)?, data),
        (RESET, _) if path != IDENTITY => return Err(NO_SERVICE),
        (RESET, []) => (Action::Reset, data),
        // Only type 0, a power cycle.
        (RESET, [0, rest @ ..]) => (Action::Reset, rest),
        (RESET, _) => return Err(INVALID_PARAMETER),
        _ => return Err(NO_SERVICE),
    };
    rest.is_empty().then_some(action).ok_or(TOO_MUCH_DATA)
}

fn parse_set<'a>(
    target: &Target,
    attribute: &Attribute,
    data: &[u8],
) -> Result<Action<'a>, Status> {
    let entry = match attribute {
        Attribute::Row(entry) if entry.descriptor().access.is_writable() => *entry,
        _ => return Err(NOT_SETTABLE),
    };
    if lock(&target.manager).is_owned(entry) {
        return Err(STATE_CONFLICT);
    }
    Ok(Action::Set(entry, raw_form(&entry.mapping(), data)?))
}

/// The value in an attribute's data, without the pad byte of a text.
fn raw_form(mapping: &Mapping, data: &[u8]) -> Result<Vec<u8>, Status> {
    let size = attribute::size(mapping);
    let fits = |data: &&[u8]| mapping.extent.fits(size, data);
    let mut starts = (0..=size.into()).filter_map(|len| data.get(..len));
    let data = match (starts.find(fits), mapping.extent) {
        (Some(shortest), Extent::Text { .. }) if fits(&data) => shortest,
        _ if fits(&data) => data,
        (None, _) if data.len() <= size.into() => return Err(NOT_ENOUGH_DATA),
        _ => return Err(TOO_MUCH_DATA),
    };
    let mut raw = vec![0; mapping.size.into()];
    let len = attribute::decode(data, mapping, &mut raw);
    raw.truncate(len.unwrap_or(0));
    // A word that holds one byte has a high byte, which can be wrong too.
    let is_whole = encode(&raw, |out| attribute::encode(out, mapping, &raw)) == data;
    is_whole.then_some(raw).ok_or(INVALID_VALUE)
}
