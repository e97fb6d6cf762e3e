//! A scanner without its types, so that it is compiled once for all connections.

use core::mem;

use super::{Event, ScanSettings, stream::Stream};
use crate::{
    enip::{
        VENDOR_ID,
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

#[derive(Clone, Debug)]
pub(super) struct Engine {
    pub(super) parameters: Parameters,
    pub(super) settings: ScanSettings,
    pub(super) interval: u32,
    pub(super) multiplier: u8,
    pub(super) triad: Triad,
    pub(super) state: State,
    pub(super) pkw: Channel,
    mode: Mode,
    /// Whether the last packet said "run".
    was_running: bool,
    has_new_input: bool,
    output: Raw,
    input: Raw,
    packet: [u8; MAX_PACKET],
}

impl Engine {
    pub(super) fn new<E>(
        parameters: Parameters,
        settings: ScanSettings,
        originator_serial: u32,
    ) -> Result<Self, Error<E>> {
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
            state: State::Closed,
            pkw: Channel::new(parameters.pkw_errors),
            mode: Mode::Idle,
            was_running: false,
            has_new_input: false,
            output: ZEROS,
            input: ZEROS,
            packet: [0; MAX_PACKET],
        })
    }

    pub(super) const fn is_open(&self) -> bool {
        matches!(self.state, State::Open(_))
    }

    pub(super) fn is_running(&self) -> bool {
        self.mode == Mode::Run
    }

    pub(super) fn run(&mut self, output: Option<&Raw>) -> Result<(), Refusal> {
        if !self.is_open() {
            return Err(Refusal::NotOpen);
        }
        (self.mode, self.output) = (Mode::Run, *output.unwrap_or(&self.output));
        Ok(())
    }

    pub(super) fn idle(&mut self) {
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

    pub(super) fn input(&self) -> Option<&[u8]> {
        let raw = self.input.get(..self.parameters.input.size.into());
        raw.filter(|_| matches!(&self.state, State::Open(stream) if stream.has_input()))
    }

    pub(super) fn handle_received(&mut self, datagram: &[u8], now: Instant) {
        if let State::Open(stream) = &mut self.state
            && let Some(input) = self.input.get_mut(..self.parameters.input.size.into())
        {
            self.has_new_input |= stream.receive(datagram, input, now);
        }
    }

    pub(super) fn poll(&mut self, now: Instant) -> Event<'_> {
        let response = self.pkw_response();
        let stream = match &mut self.state {
            State::Open(stream) => stream,
            State::Lost(loss) => {
                let event = Event::Lost(*loss);
                self.state = State::MaybeOpen;
                return event;
            }
            State::Closed | State::MaybeOpen => return Event::Closed,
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
                    None => self.poll(now),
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
            _ if mem::take(&mut self.has_new_input) => Event::Input,
            until_due => Event::Receive {
                until: now.plus(until_due.min(left)),
            },
        }
    }

    fn pkw_response(&self) -> Option<Telegram> {
        let words = self.input()?.get(self.parameters.input.pkw_at?.into()..)?;
        words.first_chunk().copied().map(Telegram::decode)
    }

    fn transmit(&mut self, header: Packet, port: u16, says_run: bool) -> Event<'_> {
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
        let packet = self.packet.get(..len.unwrap_or(0)).unwrap_or_default();
        Event::Transmit { packet, port }
    }
}
