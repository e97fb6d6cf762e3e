//! The explicit messages that open and close a class 1 connection.

use super::{
    engine::{Aim, Engine, State},
    stream::Stream,
};
use crate::{
    enip::{
        UDP_PORT,
        connection::Assembly,
        envelope::{Envelope, Purpose},
        operations::malformed,
        wire::{
            Writer,
            cyclic::{COUNT, RUN_IDLE},
            items::Unconnected,
            manager::{Direction, ForwardClose, ForwardOpen, Opened, transport},
            path::Endpoint,
            router::Reply,
        },
    },
    exchange::{Draft, Error, Operation, Requests, Status},
    map::{Cip, Refusal, Retry},
};

const CONNECTION_NOT_FOUND: Status = Status::new(0x01, Some(0x0107));

/// The shortest interval that we accept, in microseconds. A device may shorten ours, but not to
/// where a driver would do nothing but send.
const SHORTEST_INTERVAL: u32 = 1000;

/// The operation from [`Scanner::open`](super::Scanner::open) or
/// [`Scanner::close`](super::Scanner::close).
#[derive(Debug)]
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Handshake<'a> {
    engine: &'a mut Engine,
}

impl<'a> Handshake<'a> {
    pub(super) const fn new(engine: &'a mut Engine, aim: Aim) -> Self {
        engine.aim_at(aim);
        Self { engine }
    }

    /// The handshake that is under way. Its progress is in the engine, so that whoever runs it step
    /// by step need not keep a borrow.
    pub(super) const fn resume(engine: &'a mut Engine) -> Self {
        Self { engine }
    }

    fn encode_path(&self, out: &mut Writer<'_>) {
        let Engine {
            parameters,
            settings,
            ..
        } = *self.engine;
        let endpoint = Endpoint::Assemblies {
            configuration: settings.configuration.or(parameters.configuration),
            output: parameters.output.instance,
            input: parameters.input.instance,
        };
        endpoint.encode(out);
    }

    fn encode_close(&self, message: &mut [u8]) -> Result<Envelope, Refusal> {
        let (purpose, triad) = (Purpose::Manage { input_port: None }, self.engine.triad);
        Envelope::write(message, purpose, Retry::Yes, |out| {
            ForwardClose { triad }.encode(out, |out| self.encode_path(out));
        })
    }

    fn encode_open(&self, message: &mut [u8]) -> Result<Envelope, Refusal> {
        let Engine {
            parameters, triad, ..
        } = *self.engine;
        let direction = |id, assembly: Assembly, header: usize| Direction {
            id,
            interval: self.engine.interval,
            size: (COUNT + header) as u16 + u16::from(assembly.size),
            flags: Direction::POINT_TO_POINT | Direction::SCHEDULED,
        };
        // It differs from one connection to the next, so that a straggler is not taken for ours.
        let input_id = triad.originator_serial.rotate_left(16) ^ u32::from(triad.connection_serial);
        let request = ForwardOpen {
            is_large: false,
            triad,
            multiplier: self.engine.multiplier,
            output: direction(0, parameters.output, RUN_IDLE),
            input: direction(input_id, parameters.input, 0),
            transport: transport::CYCLIC,
        };
        let input_port = Some(self.engine.settings.port).filter(|port| *port != UDP_PORT);
        let purpose = Purpose::Manage { input_port };
        Envelope::write(message, purpose, Retry::No, |out| {
            request.encode(out, |out| self.encode_path(out));
        })
    }

    /// The connection that a Forward_Open's reply describes. A point-to-point connection takes only
    /// the port of a socket address: its packets go to the host that answered.
    fn stream(&self, packet: Unconnected<'_>, data: &[u8]) -> Option<Stream> {
        let shortest = self.engine.interval.min(SHORTEST_INTERVAL);
        let opened = Opened::decode(data).filter(|opened| {
            opened.triad == self.engine.triad && opened.output_interval >= shortest
        })?;
        let port = packet.output_socket.map(|socket| socket.port());
        let port = port.filter(|port| *port != 0).unwrap_or(UDP_PORT);
        Stream::new(opened, self.engine.multiplier, port)
    }
}

impl Requests<Cip> for Handshake<'_> {
    fn encode(&mut self, draft: &mut Draft<'_, Cip>) -> Result<bool, Refusal> {
        let request = match (&self.engine.state, self.engine.aim) {
            _ if self.engine.is_aim_sent => return Ok(false),
            (State::Closed, Aim::Close) => return Ok(false),
            (State::Closed, Aim::EndSession) => {
                self.engine.is_aim_sent = true;
                return Ok(draft.seal(Envelope::bare(Purpose::Close)));
            }
            (State::Closed, Aim::Open) => {
                self.engine.is_aim_sent = true;
                self.engine.take_next_serial();
                self.encode_open(draft.message)?
            }
            _ => self.encode_close(draft.message)?,
        };
        self.engine.shut(State::MaybeOpen);
        Ok(draft.seal(request))
    }

    fn decode(&mut self, body: &[u8]) -> Result<(), Error> {
        let (will_open, is_opening) = (self.engine.aim == Aim::Open, self.engine.is_aim_sent);
        if self.engine.is_aim_sent && !will_open {
            // The end of a session has no reply.
            return Ok(());
        }
        let packet = Unconnected::decode(body).ok_or_else(malformed)?;
        let reply = Reply::decode(packet.message).ok_or_else(malformed)?;
        self.engine.state = match reply.accepted() {
            Ok(data) if is_opening => State::Open(self.stream(packet, data).ok_or_else(malformed)?),
            Err(status) if is_opening => {
                self.engine.state = State::Closed;
                return Err(Error::Status(status));
            }
            // The device still holds it. Before an open, that is named by the open's own refusal.
            Err(status) if !will_open && status != CONNECTION_NOT_FOUND => {
                return Err(Error::Status(status));
            }
            _ => State::Closed,
        };
        Ok(())
    }
}

impl Operation<Cip> for Handshake<'_> {
    type Output = ();

    fn finish(self) {}
}
