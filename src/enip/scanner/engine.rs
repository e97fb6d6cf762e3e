//! A scanner without its types, so that it is compiled once for all connections.

use core::mem;

use super::{ScanSettings, stream::Stream};
use crate::{
    enip::{
        UDP_PORT, VENDOR_ID,
        connection::Parameters,
        pkw::Channel,
        wire::{
            Writer,
            cyclic::{Packet, RUN, RUN_IDLE},
            manager::Triad,
            pkw::{self, Telegram},
        },
    },
    exchange::{Error, Instant, Loss, Symptom},
    map::{Encoding, Refusal},
};

pub(super) type Raw = [u8; Encoding::MAX_SIZE];

pub(super) const ZEROS: Raw = [0; Encoding::MAX_SIZE];

/// The longest packet in either direction.
pub(crate) const MAX_PACKET: usize = Packet::OVERHEAD + RUN_IDLE + Encoding::MAX_SIZE;

#[derive(Clone, Debug)]
pub(super) enum State {
    Closed,
    /// The device may still hold the connection, and would refuse another to the same output.
    MaybeOpen,
    Open(Stream),
    /// The connection has ended, and `poll` has yet to report that.
    Lost(Loss),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Idle,
    Run,
    /// One packet of zeros is due at once, still marked "run", since a device need not look at the
    /// data of an idle packet.
    Stopping,
}

/// What the handshake that is under way does once the device holds no connection of ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    /// Nothing more.
    Close,
    /// It sends a Forward_Open.
    Open,
    /// It ends the session.
    EndSession,
}

/// What an engine has for its caller. Unlike an [`Event`](super::Event), it borrows nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Due {
    /// [`Engine::packet`] must go out.
    Transmit,
    Input,
    /// There is nothing to do for so many microseconds, unless a datagram comes.
    Wait(u32),
    Lost(Loss),
    Closed,
}

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub(super) parameters: Parameters,
    pub(super) settings: ScanSettings,
    pub(super) interval: u32,
    pub(super) multiplier: u8,
    pub(super) triad: Triad,
    /// What each Forward_Open adds to the connection serial.
    serial_step: u16,
    pub(super) state: State,
    pub(super) aim: Aim,
    /// Whether the handshake has sent the request that its aim names.
    pub(super) is_aim_sent: bool,
    pub(super) pkw: Channel,
    mode: Mode,
    /// Whether the last packet said "run".
    was_running: bool,
    has_new_input: bool,
    output: Raw,
    input: Raw,
    packet: [u8; MAX_PACKET],
    packet_len: usize,
    /// The device's port, to which that packet goes.
    packet_port: u16,
}

impl Engine {
    pub(crate) fn new(
        parameters: Parameters,
        settings: ScanSettings,
        originator_serial: u32,
    ) -> Result<Self, Error> {
        let (interval, multiplier) = settings.checked(&parameters)?;
        Ok(Self {
            parameters,
            settings,
            interval,
            multiplier,
            triad: Triad {
                // Scanners of different outputs can then share a serial number.
                connection_serial: parameters.output.instance.swap_bytes(),
                vendor_id: VENDOR_ID,
                originator_serial: settings.originator_serial.unwrap_or(originator_serial),
            },
            serial_step: 1,
            state: State::Closed,
            aim: Aim::Close,
            is_aim_sent: false,
            pkw: Channel::new(parameters.pkw_errors),
            mode: Mode::Idle,
            was_running: false,
            has_new_input: false,
            output: ZEROS,
            input: ZEROS,
            packet: [0; MAX_PACKET],
            packet_len: 0,
            packet_port: UDP_PORT,
        })
    }

    /// Makes the connection serials count on from `serial`, in steps of `step`.
    pub(crate) const fn count_serials_from(&mut self, serial: u16, step: u16) {
        (self.triad.connection_serial, self.serial_step) = (serial, step);
    }

    /// Prepares for a new handshake.
    pub(super) const fn aim_at(&mut self, aim: Aim) {
        (self.aim, self.is_aim_sent) = (aim, false);
    }

    pub(super) const fn take_next_serial(&mut self) {
        self.triad.connection_serial = self.triad.connection_serial.wrapping_add(self.serial_step);
    }

    /// Gives the engine this originator serial, unless it has been given one here or in its
    /// settings. A Forward_Close must name the serial that opened the connection.
    #[cfg(feature = "tcp")]
    pub(crate) fn default_originator_serial(&mut self, serial_number: u32) {
        let chosen = &mut self.settings.originator_serial;
        self.triad.originator_serial = *chosen.get_or_insert(serial_number);
    }

    #[cfg(feature = "tcp")]
    pub(crate) const fn set_port(&mut self, port: u16) {
        self.settings.port = port;
    }

    /// The connection id that the device's packets carry, while the connection is open.
    pub(super) const fn input_id(&self) -> Option<u32> {
        match &self.state {
            State::Open(stream) => Some(stream.input_id),
            _ => None,
        }
    }

    pub(super) const fn is_open(&self) -> bool {
        matches!(self.state, State::Open(_))
    }

    pub(super) fn is_running(&self) -> bool {
        self.mode == Mode::Run
    }

    pub(crate) fn run(&mut self, output: Option<&Raw>) -> Result<(), Refusal> {
        if !self.is_open() {
            return Err(Refusal::NotOpen);
        }
        (self.mode, self.output) = (Mode::Run, *output.unwrap_or(&self.output));
        Ok(())
    }

    pub(crate) fn idle(&mut self) {
        self.output = ZEROS;
        self.pkw.interrupt(Symptom::Idle);
        self.mode = if self.was_running {
            Mode::Stopping
        } else {
            Mode::Idle
        };
    }

    /// Sends and takes no more packets. The next connection starts from zero and idle.
    pub(super) fn shut(&mut self, state: State) {
        (self.state, self.was_running, self.has_new_input) = (state, false, false);
        self.pkw.interrupt(Symptom::Disconnect);
        self.idle();
    }

    /// Notes that no more packets can come or go. The device may still hold the connection.
    pub(crate) fn end(&mut self) {
        if self.is_open() {
            self.shut(State::MaybeOpen);
        }
    }

    pub(super) fn raw_input(&self) -> Option<&[u8]> {
        let raw = self.input.get(..self.parameters.input.size.into());
        raw.filter(|_| matches!(&self.state, State::Open(stream) if stream.has_input()))
    }

    /// Takes a datagram, and returns whether it was a valid packet.
    pub(super) fn handle_received(&mut self, datagram: &[u8], now: Instant) -> bool {
        let input = self.input.get_mut(..self.parameters.input.size.into());
        let is_valid = match (&mut self.state, input) {
            (State::Open(stream), Some(input)) => stream.receive(datagram, input, now),
            _ => false,
        };
        self.has_new_input |= is_valid;
        is_valid
    }

    pub(super) fn advance(&mut self, now: Instant) -> Due {
        let response = self.pkw_response();
        let stream = match &mut self.state {
            State::Open(stream) => stream,
            State::Lost(loss) => {
                let due = Due::Lost(*loss);
                self.state = State::MaybeOpen;
                return due;
            }
            State::Closed | State::MaybeOpen => return Due::Closed,
        };
        let (port, has_input) = (stream.port, stream.has_input());
        let left = match stream.watch(now) {
            Ok(left) => left,
            Err(loss) => {
                // The device may still hear us, and may be set to carry on when we fall silent.
                let last_packet = self.was_running.then(|| stream.send(now));
                self.shut(State::Lost(loss));
                return match last_packet {
                    Some(header) => self.transmit(header, port, true),
                    None => self.advance(now),
                };
            }
        };
        if self.mode == Mode::Run {
            self.pkw.advance(response, stream.interval, now);
        }
        match stream.until_due(now) {
            until_due if until_due == 0 || self.mode == Mode::Stopping => {
                let header = stream.send(now);
                // Nothing is started on a device that we cannot see.
                self.was_running = self.mode == Mode::Run && has_input;
                let is_stopping = self.mode == Mode::Stopping;
                if is_stopping {
                    self.mode = Mode::Idle;
                }
                self.transmit(header, port, self.was_running || is_stopping)
            }
            _ if mem::take(&mut self.has_new_input) => Due::Input,
            until_due => Due::Wait(until_due.min(left)),
        }
    }

    /// The datagram of a [`Due::Transmit`], and the device's port.
    pub(crate) fn packet(&self) -> (&[u8], u16) {
        let packet = self.packet.get(..self.packet_len).unwrap_or_default();
        (packet, self.packet_port)
    }

    fn pkw_response(&self) -> Option<Telegram> {
        let words = self
            .raw_input()?
            .get(self.parameters.input.pkw_at?.into()..)?;
        words.first_chunk().copied().map(Telegram::decode)
    }

    fn transmit(&mut self, header: Packet, port: u16, says_run: bool) -> Due {
        let assembly = self.parameters.output;
        let words = assembly
            .pkw_at
            .and_then(|at| self.output.get_mut(at.into()..))
            .and_then(<[u8]>::first_chunk_mut::<{ pkw::SIZE }>);
        if let Some(words) = words {
            *words = self.pkw.request().encode();
        }
        let (flags, output) = if says_run {
            (RUN, &self.output)
        } else {
            (0, &ZEROS)
        };
        let output = output.get(..assembly.size.into()).unwrap_or_default();
        let len = Writer::fill(&mut self.packet, |out| {
            header.encode(out, |out| {
                out.u32(flags).bytes(output);
            });
        });
        (self.packet_len, self.packet_port) = (len.unwrap_or(0), port);
        Due::Transmit
    }
}
