//! The session and the class 3 connection on one TCP connection: which frame is next, and what a
//! reply to it means. The client adds the clock.

use core::net::{Ipv4Addr, SocketAddrV4};

use super::{
    VENDOR_ID,
    envelope::Purpose,
    wire::{
        Writer,
        encapsulation::{HEADER, Header, REGISTRATION, command, status},
        items::{Connected, Unconnected},
        manager::{self, Direction, ForwardClose, ForwardOpen, Opened, Triad, transport},
        path::Endpoint,
        router::{MAX_MESSAGE, Reply},
    },
};
use crate::exchange::{Instant, SessionStatus, Status, Symptom};

/// A class 3 connection lasts 16 intervals of 2 s without a request.
const INTERVAL: u32 = 2_000_000;
const MULTIPLIER: u8 = 2;

/// How long devices keep an idle TCP connection, unless they are set otherwise.
const SESSION_TIMEOUT: u32 = 120_000_000;

/// Room for a Large_Forward_Open to the message router.
const LONGEST_SETUP: usize = 50;

/// How a [`Client`](super::Client) sends its requests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Messaging {
    /// Each request goes on its own. Every device takes this.
    #[default]
    Unconnected,
    /// Requests go on a class 3 connection, for which the device sets resources aside.
    Connected,
    /// Requests go on a class 3 connection from Large_Forward_Open, as large as the client's buffers.
    LargeConnected,
}

/// What a frame that we send is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrameKind {
    Register,
    Open,
    Close,
    Unregister,
    Identify,
    Unconnected,
    Connected,
}

impl FrameKind {
    /// Whether the frame carries the caller's request, rather than preparing for it.
    pub(super) const fn is_request(self) -> bool {
        matches!(self, Self::Identify | Self::Unconnected | Self::Connected)
    }

    const fn command(self) -> u16 {
        match self {
            Self::Register => command::REGISTER_SESSION,
            Self::Unregister => command::UNREGISTER_SESSION,
            Self::Identify => command::LIST_IDENTITY,
            Self::Open | Self::Close | Self::Unconnected => command::SEND_RR_DATA,
            Self::Connected => command::SEND_UNIT_DATA,
        }
    }
}

/// The reply to the last frame.
#[derive(Clone, Copy, Debug)]
pub(super) enum Answer {
    /// One step of the preparation is done.
    Prepared,
    /// The request's outcome is this part of the frame's body.
    Data {
        start: usize,
        end: usize,
    },
    Refused(Status),
    Rejected(SessionStatus),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class3 {
    Closed,
    /// The device may or may not hold the connection, so it is closed before another is opened.
    Doubtful,
    Open(Opened),
}

#[derive(Clone, Debug)]
pub(super) struct Session {
    pub(super) messaging: Messaging,
    /// The longest frame.
    capacity: usize,
    /// The handle that the device gave the session, or 0 while there is none.
    handle: u32,
    class3: Class3,
    /// Counts frames. It is each one's sender context.
    frames: u32,
    /// Counts class 3 connections.
    serial: u16,
    /// Counts the requests on class 3 connections.
    sequence: u16,
    /// When the class 3 connection, or else the session, was last used.
    used_at: Instant,
    /// The kind of the last frame that was sent.
    pub(super) frame_kind: FrameKind,
    /// The service code of the last request to the message router.
    service: u8,
}

impl Session {
    pub(super) const fn new(messaging: Messaging, capacity: usize) -> Self {
        Self {
            messaging,
            capacity,
            handle: 0,
            class3: Class3::Closed,
            frames: 0,
            serial: 0,
            sequence: 0,
            used_at: Instant::from_micros(0),
            frame_kind: FrameKind::Register,
            service: 0,
        }
    }

    /// The TCP connection is gone, and with it all that the device held for us.
    pub(super) const fn forget(&mut self) {
        (self.handle, self.class3) = (0, Class3::Closed);
    }

    /// Has the class 3 connection renewed before its next use.
    pub(super) const fn doubt_connection(&mut self) {
        if let Class3::Open(_) = self.class3 {
            self.class3 = Class3::Doubtful;
        }
    }

    pub(super) const fn is_registered(&self) -> bool {
        self.handle != 0
    }

    /// Microseconds that the device waits for our next request.
    fn lifetime(&self) -> u32 {
        match self.class3 {
            Class3::Open(opened) => {
                let timeout = manager::timeout(opened.output_interval, MULTIPLIER);
                timeout.min(SESSION_TIMEOUT.into()) as u32
            }
            _ => SESSION_TIMEOUT,
        }
    }

    pub(super) fn keep_alive_at(&self) -> Option<Instant> {
        self.is_registered()
            .then(|| self.used_at.plus(self.lifetime() / 2))
    }

    /// Gives up a class 3 connection that could expire before a request reaches the device.
    pub(super) fn check_age(&mut self, now: Instant) {
        if now.since(self.used_at) > self.lifetime() / 4 * 3 {
            self.doubt_connection();
        }
    }

    /// The longest request to the message router.
    pub(super) fn room(&self) -> usize {
        let room = self.capacity.min(u16::MAX.into()) - HEADER - Connected::OVERHEAD;
        match self.messaging {
            Messaging::Unconnected => room.min(MAX_MESSAGE),
            Messaging::Connected => room.min(MAX_MESSAGE - size_of::<u16>()),
            Messaging::LargeConnected => room,
        }
    }

    fn next_frame_kind(&self, purpose: Purpose) -> FrameKind {
        match (purpose, self.class3) {
            (Purpose::ListIdentity, _) => FrameKind::Identify,
            _ if !self.is_registered() => FrameKind::Register,
            (Purpose::Manage { .. }, _) => FrameKind::Unconnected,
            (Purpose::Close, Class3::Closed) => FrameKind::Unregister,
            (Purpose::Close, _) | (_, Class3::Doubtful) => FrameKind::Close,
            (_, Class3::Open(_)) => FrameKind::Connected,
            _ if self.messaging == Messaging::Unconnected => FrameKind::Unconnected,
            _ => FrameKind::Open,
        }
    }

    /// Writes the next frame on the way to `request`, and takes it as sent.
    pub(super) fn encode(
        &mut self,
        out: &mut Writer<'_>,
        purpose: Purpose,
        request: &[u8],
        now: Instant,
    ) {
        self.frame_kind = self.next_frame_kind(purpose);
        self.frames = self.frames.wrapping_add(1);
        let mut setup = [0; LONGEST_SETUP];
        let len = Writer::fill(&mut setup, |out| self.prepare(out)).unwrap_or(0);
        let message = setup.get(..len).filter(|_| len > 0).unwrap_or(request);
        self.service = message.first().copied().unwrap_or(0);
        if self.frame_kind == FrameKind::Connected || !matches!(self.class3, Class3::Open(_)) {
            self.used_at = now;
        }
        let input_socket = match purpose {
            Purpose::Manage { input_port } => input_port,
            _ => None,
        }
        .map(|port| SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, port));

        self.header().encode(out, |out| match self.frame_kind {
            FrameKind::Identify | FrameKind::Unregister => {}
            FrameKind::Register => {
                out.bytes(&REGISTRATION);
            }
            FrameKind::Open | FrameKind::Close | FrameKind::Unconnected => Unconnected {
                message,
                output_socket: None,
                input_socket,
            }
            .encode(out),
            FrameKind::Connected => Connected {
                connection: self.opened().map_or(0, |opened| opened.output_id),
                sequence: self.sequence,
                message,
            }
            .encode(out),
        });
    }

    /// Notes what the frame changes, and writes the request to the connection manager if it is one.
    fn prepare(&mut self, out: &mut Writer<'_>) {
        let path = |out: &mut Writer<'_>| Endpoint::MessageRouter.encode(out);
        match self.frame_kind {
            FrameKind::Connected => self.sequence = self.sequence.wrapping_add(1),
            FrameKind::Open => {
                (self.class3, self.serial) = (Class3::Doubtful, self.serial.wrapping_add(1));
                self.forward_open().encode(out, path);
            }
            FrameKind::Close => {
                self.class3 = Class3::Closed;
                let triad = self.triad();
                ForwardClose { triad }.encode(out, path);
            }
            FrameKind::Register
            | FrameKind::Unregister
            | FrameKind::Identify
            | FrameKind::Unconnected => {}
        }
    }

    fn forward_open(&self) -> ForwardOpen {
        let direction = |id| Direction {
            id,
            interval: INTERVAL,
            size: (size_of::<u16>() + self.room()) as u16,
            flags: Direction::POINT_TO_POINT | Direction::VARIABLE,
        };
        ForwardOpen {
            is_large: self.messaging == Messaging::LargeConnected,
            triad: self.triad(),
            multiplier: MULTIPLIER,
            output: direction(0),
            input: direction(self.handle << 16 | u32::from(self.serial)),
            transport: transport::EXPLICIT,
        }
    }

    /// The device gives each session its own handle, so as a serial number it tells us from other
    /// clients without a source of randomness.
    const fn triad(&self) -> Triad {
        Triad {
            connection_serial: self.serial,
            vendor_id: VENDOR_ID,
            originator_serial: self.handle,
        }
    }

    const fn opened(&self) -> Option<Opened> {
        match self.class3 {
            Class3::Open(opened) => Some(opened),
            _ => None,
        }
    }

    fn header(&self) -> Header {
        // ListIdentity reads the context's first two bytes as a delay, so they stay zero.
        let context = (u64::from(self.frames) << 32).to_le_bytes();
        Header {
            command: self.frame_kind.command(),
            session: self.handle,
            context,
            ..Header::default()
        }
    }

    /// What that frame says about the last one sent, or why it says nothing.
    pub(super) fn decode(
        &mut self,
        purpose: Purpose,
        header: Header,
        body: &[u8],
    ) -> Result<Answer, Symptom> {
        let sent = self.header();
        // On a class 3 connection the sequence count matches a reply, and the context need not.
        let is_sequenced =
            self.frame_kind == FrameKind::Connected && header.status == status::SUCCESS;
        if header.command != sent.command || header.context != sent.context && !is_sequenced {
            return Err(Symptom::Stale);
        }
        if header.status != status::SUCCESS {
            return Ok(Answer::Rejected(SessionStatus::new(header.status)));
        }
        let whole = Answer::Data {
            start: 0,
            end: body.len(),
        };
        let (offset, message) = match self.frame_kind {
            FrameKind::Identify => return Ok(whole),
            FrameKind::Register if body.len() == REGISTRATION.len() && header.session != 0 => {
                self.handle = header.session;
                return Ok(Answer::Prepared);
            }
            FrameKind::Register | FrameKind::Unregister => return Err(Symptom::WrongShape),
            _ if header.session != sent.session => return Err(Symptom::Stale),
            FrameKind::Connected => {
                let packet = Connected::decode(body).ok_or(Symptom::WrongShape)?;
                let input_id = self.opened().map(|opened| opened.input_id);
                if (Some(packet.connection), packet.sequence) != (input_id, self.sequence) {
                    return Err(Symptom::Stale);
                }
                (Connected::OVERHEAD, packet.message)
            }
            _ => (
                Unconnected::OVERHEAD,
                Unconnected::decode(body)
                    .ok_or(Symptom::WrongShape)?
                    .message,
            ),
        };
        let reply = Reply::decode(message)
            .filter(|reply| reply.service == self.service)
            .ok_or(Symptom::WrongShape)?;
        Ok(match (self.frame_kind, reply.accepted()) {
            // A refusal means that the device had already let it go.
            (FrameKind::Close, _) => Answer::Prepared,
            (FrameKind::Open, Ok(data)) => {
                let opened = Opened::decode(data).filter(|opened| opened.triad == self.triad());
                self.class3 = Class3::Open(opened.ok_or(Symptom::WrongShape)?);
                Answer::Prepared
            }
            (FrameKind::Open, Err(status)) => {
                self.class3 = Class3::Closed;
                Answer::Refused(status)
            }
            _ if matches!(purpose, Purpose::Manage { .. }) => whole,
            (_, Err(status)) => Answer::Refused(status),
            (_, Ok(data)) => {
                let end = offset + message.len();
                Answer::Data {
                    start: end - data.len(),
                    end,
                }
            }
        })
    }
}
