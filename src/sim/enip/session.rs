//! One TCP connection: its frames, its session, and the framed replies.

use std::{
    mem,
    net::{IpAddr, Ipv4Addr, SocketAddr, SocketAddrV4},
    time::Duration,
    vec::Vec,
};

use super::{
    connection::{MessageLimits, Requester},
    encode::encode,
    router::{self, Answer},
    target::Target,
};
use crate::{
    enip::{
        UDP_PORT,
        wire::{
            encapsulation::{HEADER, Header, REGISTRATION, command, status},
            items::{Connected, Unconnected, encode_item, kind},
            router::{MAX_MESSAGE, REPLY},
        },
    },
    exchange::traffic::Traffic,
    sim::{Fault, Reply, lock, pace::Readiness},
};

const UNCONNECTED: MessageLimits = MessageLimits {
    is_connected: false,
    max_request: MAX_MESSAGE,
    max_reply: MAX_MESSAGE,
};

/// The general status of a busy device.
const RESOURCE_UNAVAILABLE: u8 = 0x02;

/// The one item of ListServices: version 1, CIP on TCP and class 1 on UDP, and a name of 16 bytes.
const SERVICE: &[u8] = b"\x01\x00\x20\x01Communications\0\0";

/// One TCP connection to an [`Adapter`](super::Adapter). Dropping it ends its class 3 connections;
/// those of class 1 go on.
#[derive(Debug)]
pub struct Session {
    target: Target,
    local: SocketAddr,
    peer: IpAddr,
    /// The session handle, which is 0 until the session is registered.
    handle: u32,
    /// The device's count of resets when this connection began.
    restarts: u32,
    received_at: Duration,
    /// Whether the current frame has found the device busy.
    is_busy: bool,
    is_ended: bool,
    /// The bytes of a frame that is not yet whole.
    held: Vec<u8>,
}

/// The body of a reply, if there is one, and what is to happen to its frame.
type Body = (Option<Vec<u8>>, Option<Fault>);

impl Session {
    pub(super) fn new(mut target: Target, local: SocketAddr, peer: IpAddr, now: Duration) -> Self {
        target.pace.connect(now);
        let restarts = lock(&target.manager).restarts;
        Self {
            target,
            local,
            peer,
            handle: 0,
            restarts,
            received_at: now,
            is_busy: false,
            is_ended: false,
            held: Vec::new(),
        }
    }

    /// Takes any bytes, in pieces of any size, and carries out the requests that they complete.
    pub fn handle_received(&mut self, bytes: &[u8], now: Duration) -> Vec<Reply> {
        let mut held = mem::take(&mut self.held);
        held.extend(bytes);
        let (mut rest, mut replies) = (held.as_slice(), Vec::new());
        while !self.is_closed(now) {
            let next = Header::decode(rest)
                .and_then(|(header, len)| Some((header, rest.split_off(..HEADER + len)?)));
            let Some((header, frame)) = next else {
                self.held = rest.to_vec();
                break;
            };
            self.received_at = now;
            self.target.show(Traffic::Received(frame));
            let reply = self.paced_reply(header, frame.get(HEADER..).unwrap_or_default());
            replies.extend(reply.inspect(|reply| self.target.show(Traffic::Sent(&reply.bytes))));
        }
        replies
    }

    /// Whether the connection is to be closed once the replies are sent: after UnRegisterSession, a
    /// reset of the device, a [`Fault::Disconnect`] or too long a silence.
    pub fn is_closed(&self, now: Duration) -> bool {
        self.is_ended
            || self.restarts != lock(&self.target.manager).restarts
            || self.closes_at().is_some_and(|limit| now >= limit)
    }

    /// When the connection closes if no frame comes: after the TCP/IP object's inactivity timeout,
    /// or 120 s if the spec has none. `None` while that timeout is 0.
    pub fn closes_at(&self) -> Option<Duration> {
        let timeout = self.target.objects.inactivity_timeout(&self.target.unit);
        Some(self.received_at.saturating_add(timeout?))
    }

    /// Returns the reply, unless the frame has come too soon for the device.
    fn paced_reply(&mut self, header: Header, body: &[u8]) -> Option<Reply> {
        let slowness = *lock(&self.target.unit.slowness);
        self.target.pace.set_time(self.received_at);
        self.is_busy = match self.target.pace.admit(0, slowness) {
            Readiness::Deaf => return None,
            readiness => readiness == Readiness::Busy,
        };
        let reply = self.reply(header, body)?;
        self.target.pace.note_reply(0, reply.delay);
        Some(reply)
    }

    /// Has the message router answer, unless the device is busy.
    fn route(&self, requester: Requester, limits: MessageLimits, message: &[u8]) -> Answer {
        if let (true, [service, ..]) = (self.is_busy, message) {
            return Answer {
                message: Some([service | REPLY, 0, RESOURCE_UNAVAILABLE, 0].to_vec()),
                ..Answer::default()
            };
        }
        let writes = self.target.unit.writes();
        let answer = router::answer(&self.target, requester, limits, message);
        if self.target.unit.writes() != writes {
            self.target.pace.note_write(0);
        }
        answer
    }

    fn reply(&mut self, mut header: Header, body: &[u8]) -> Option<Reply> {
        if header.options != 0 || header.status != status::SUCCESS {
            return None;
        }
        let (body, fault) = self.serve(header, body).unwrap_or_else(|status| {
            header.status = status;
            // This refusal says which version the device speaks.
            let says_version = status == status::UNSUPPORTED_PROTOCOL_REVISION;
            let body = says_version.then(|| REGISTRATION.to_vec());
            (Some(body.unwrap_or_default()), None)
        });
        if (header.command, header.status) == (command::REGISTER_SESSION, status::SUCCESS) {
            header.session = self.handle;
        }
        let (mut body, mut delay) = (body, Duration::ZERO);
        match fault {
            Some(Fault::ReplaceFrame(bytes)) => return Some(reply(delay, bytes)),
            Some(Fault::Corrupt) => header.command = !header.command,
            Some(Fault::Delay(time)) => delay = time,
            Some(Fault::LoseReply) => body = None,
            Some(Fault::Disconnect) => (body, self.is_ended) = (None, true),
            _ => {}
        }
        let body = body?;
        let frame = encode(&body, |out| {
            header.encode(out, |out| {
                out.bytes(&body);
            });
        });
        Some(reply(delay, frame))
    }

    /// Carries out a frame's command. An error is the status for the reply's header.
    fn serve(&mut self, header: Header, body: &[u8]) -> Result<Body, u32> {
        let reply = match header.command {
            command::NOP => None,
            command::LIST_SERVICES => Some(encode(SERVICE, |out| {
                encode_item(out.u16(1), kind::SERVICES, |out| {
                    out.bytes(SERVICE);
                });
            })),
            command::LIST_IDENTITY => Some(self.identity()),
            command::LIST_INTERFACES => Some([0, 0].to_vec()),
            command::REGISTER_SESSION => Some(self.register(body)?),
            command::UNREGISTER_SESSION => {
                self.is_ended = true;
                None
            }
            command::SEND_RR_DATA | command::SEND_UNIT_DATA
                if self.handle == 0 || header.session != self.handle =>
            {
                return Err(status::INVALID_SESSION_HANDLE);
            }
            command::SEND_RR_DATA => {
                let request = Unconnected::decode(body).ok_or(status::INCORRECT_DATA)?;
                return Ok(self.unconnected(request));
            }
            command::SEND_UNIT_DATA => {
                let request = Connected::decode(body).ok_or(status::INCORRECT_DATA)?;
                return Ok(self.connected(request).unwrap_or_default());
            }
            _ => return Err(status::INVALID_COMMAND),
        };
        Ok((reply, None))
    }

    fn identity(&self) -> Vec<u8> {
        let ip = match self.local.ip().to_canonical() {
            IpAddr::V4(ip) => ip,
            IpAddr::V6(_) => Ipv4Addr::UNSPECIFIED,
        };
        let address = SocketAddrV4::new(ip, self.local.port());
        let identity = self.target.objects.identity(&self.target.unit, address);
        encode(&[], |out| identity.encode(out))
    }

    fn register(&mut self, body: &[u8]) -> Result<Vec<u8>, u32> {
        if body.len() != REGISTRATION.len() {
            Err(status::INVALID_LENGTH)
        } else if body != REGISTRATION {
            Err(status::UNSUPPORTED_PROTOCOL_REVISION)
        } else if self.handle != 0 {
            Err(status::INVALID_COMMAND)
        } else {
            self.handle = lock(&self.target.manager).next_id();
            Ok(body.to_vec())
        }
    }

    fn unconnected(&self, request: Unconnected<'_>) -> Body {
        // Only the port counts: no request can send packets to a host other than its own.
        let port = request.input_socket.map(|socket| socket.port());
        let requester = self.requester(port.filter(|port| *port != 0).unwrap_or(UDP_PORT));
        let answer = self.route(requester, UNCONNECTED, request.message);
        let port = self.target.udp_port;
        let output_socket = (answer.is_cyclic && port != UDP_PORT)
            .then_some(SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, port));
        wrap(answer, |message| {
            let reply = Unconnected {
                message,
                output_socket,
                input_socket: None,
            };
            encode(message, |out| reply.encode(out))
        })
    }

    /// Serves a class 3 message. `None` if there is no such connection, which gets no reply.
    fn connected(&self, request: Connected<'_>) -> Option<Body> {
        let (requester, manager) = (self.requester(UDP_PORT), &self.target.manager);
        let (connection, limits, last) = {
            let mut manager = lock(manager);
            let channel = manager.channel(requester, request.connection)?;
            channel.connection.renew(requester.now);
            let last = channel.last.clone();
            (channel.connection.opened.input_id, channel.limits, last)
        };
        let answer = match last {
            Some((sequence, message)) if sequence == request.sequence => Answer {
                message: Some(message),
                ..Answer::default()
            },
            _ => self.route(requester, limits, request.message),
        };
        if let Some(message) = &answer.message
            && let Some(channel) = lock(manager).channel(requester, request.connection)
        {
            channel.last = Some((request.sequence, message.clone()));
        }
        Some(wrap(answer, |message| {
            let reply = Connected {
                connection,
                sequence: request.sequence,
                message,
            };
            encode(message, |out| reply.encode(out))
        }))
    }

    const fn requester(&self, port: u16) -> Requester {
        Requester {
            session: self.handle,
            peer: self.peer,
            port,
            now: self.received_at,
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let channels = &mut lock(&self.target.manager).channels;
        channels.retain(|channel| channel.session != self.handle);
    }
}

fn wrap(answer: Answer, items: impl FnOnce(&[u8]) -> Vec<u8>) -> Body {
    let message = match &answer.fault {
        Some(Fault::ReplaceReply(message)) => Some(message),
        _ => answer.message.as_ref(),
    };
    (message.map(|message| items(message)), answer.fault)
}

const fn reply(delay: Duration, bytes: Vec<u8>) -> Reply {
    Reply {
        unit: 0,
        delay,
        bytes,
    }
}
