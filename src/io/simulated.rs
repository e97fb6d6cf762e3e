//! A link to simulated devices, in memory and on a virtual clock.

use std::{
    collections::VecDeque, convert::Infallible, future, mem, task::Poll, time::Duration, vec::Vec,
};

use super::{Arrival, asynch, blocking, host};
use crate::{
    exchange::Instant,
    modbus::{Ascii, Client, Framing, MAX_ASCII_FRAME, Rtu, Tcp, Udp},
    sim::{Line, Responder},
};

/// A transport, blocking or async, to a [`Line`] of simulated devices, in memory.
///
/// Its clock is virtual. Frames, gaps, delays and timeouts advance it by what they would take, and
/// cost no real time, so a test is fast and gives the same result on every run.
#[derive(Debug)]
pub struct Simulated {
    line: Line,
    responder: Responder,
    /// The serial line's timing; `None` on a network, where bytes take no time.
    serial: Option<Rtu>,
    now: Duration,
    /// When the last request will have left.
    sent_by: Duration,
    /// The replies that are on their way, in the order in which they start.
    incoming: VecDeque<Incoming>,
}

#[derive(Debug)]
struct Incoming {
    start: Duration,
    bytes: Vec<u8>,
}

impl Simulated {
    /// A serial line at [`Line::baud`], for a [`Client::rtu`] of that rate.
    pub fn rtu(line: Line) -> Self {
        let serial = Rtu::new(line.baud());
        Self::new(Responder::rtu(line.clone()), line, Some(serial))
    }

    /// A serial line at [`Line::baud`], for a [`Client::ascii`] of that rate.
    pub fn ascii(line: Line) -> Self {
        let serial = Rtu::with_character_bits(line.baud(), 10);
        Self::new(Responder::ascii(line.clone()), line, Some(serial))
    }

    /// Modbus over UDP with no latency, for a [`Client::udp`].
    pub fn udp(line: Line) -> Self {
        Self::new(Responder::udp(line.clone()), line, None)
    }

    /// A Modbus TCP connection with no latency, for a [`Client::tcp`].
    pub fn tcp(line: Line) -> Self {
        let mut responder = Responder::tcp(line.clone());
        responder.pace.connect(Duration::ZERO);
        Self::new(responder, line, None)
    }

    const fn new(responder: Responder, line: Line, serial: Option<Rtu>) -> Self {
        Self {
            line,
            responder,
            serial,
            now: Duration::ZERO,
            sent_by: Duration::ZERO,
            incoming: VecDeque::new(),
        }
    }

    /// The virtual time since the link was made.
    pub const fn elapsed(&self) -> Duration {
        self.now
    }

    /// Lets virtual time pass, as a program's sleep would.
    pub const fn advance(&mut self, duration: Duration) {
        self.now = self.now.saturating_add(duration);
    }

    fn on_serial(&self, micros: impl FnOnce(&Rtu) -> u32) -> Duration {
        Duration::from_micros(self.serial.as_ref().map_or(0, micros).into())
    }

    /// Moves into `buffer` what comes of the next frame by `deadline`, and waits for just that.
    fn deliver(&mut self, buffer: &mut [u8], deadline: Duration) -> Option<usize> {
        let character = self.on_serial(|rtu| rtu.wire_time(1));
        let next = self.incoming.front_mut()?;
        let time = deadline.checked_sub(next.start)?.as_micros();
        let arrived = time.checked_div(character.as_micros()).unwrap_or(u128::MAX);
        let count = arrived.min(next.bytes.len().min(buffer.len()) as u128) as usize;
        (buffer.iter_mut().zip(next.bytes.drain(..count))).for_each(|(slot, byte)| *slot = byte);
        next.start += character * count as u32;
        self.now = self.now.max(next.start);
        if next.bytes.is_empty() {
            self.incoming.pop_front();
        }
        (count > 0).then_some(count)
    }
}

impl blocking::Transport for Simulated {
    type Error = Infallible;

    fn now(&mut self) -> Instant {
        host::instant(self.now)
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        let wire_time = self.on_serial(|rtu| rtu.wire_time(bytes.len()));
        self.sent_by = self.sent_by.max(self.now).saturating_add(wire_time);
        self.responder.pace.set_time(self.sent_by);
        let mut replies = self.responder.handle_received(bytes);
        replies.extend(self.responder.handle_silence());
        if !self.responder.pace.is_connection() && self.responder.is_closed() {
            self.responder.reset();
        }
        for reply in replies.into_iter().filter(|reply| !reply.bytes.is_empty()) {
            let tenths = self.line.frame_gap_tenths(reply.unit).unwrap_or(0);
            let gap = self.on_serial(|rtu| rtu.gap(tenths));
            let start = self.sent_by.saturating_add(gap.saturating_add(reply.delay));
            let place = self.incoming.partition_point(|other| other.start <= start);
            let bytes = reply.bytes;
            self.incoming.insert(place, Incoming { start, bytes });
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, Infallible> {
        let deadline = self
            .now
            .saturating_add(blocking::Transport::now(self).until(until));
        if let Some(count) = self.deliver(buffer, deadline) {
            return Ok(Arrival::Bytes(count));
        }
        if self.responder.is_closed() {
            return Ok(Arrival::Closed);
        }
        self.now = deadline;
        Ok(Arrival::Nothing)
    }

    fn reconnect(&mut self, _: Duration) -> Result<(), Infallible> {
        if self.serial.is_none() {
            self.responder.reset();
            self.incoming.clear();
        }
        if self.responder.pace.is_connection() {
            self.responder.pace.connect(self.now);
        }
        Ok(())
    }
}

impl asynch::Transport for Simulated {
    type Error = Infallible;

    fn now(&mut self) -> Instant {
        blocking::Transport::now(self)
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        blocking::Transport::send(self, bytes)
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, Infallible> {
        yield_once().await;
        blocking::Transport::receive(self, buffer, until)
    }

    async fn reconnect(&mut self, timeout: Duration) -> Result<(), Infallible> {
        blocking::Transport::reconnect(self, timeout)
    }
}

/// Gives other tasks their turn, as waiting on a real link would.
async fn yield_once() {
    let mut has_yielded = false;
    future::poll_fn(|context| {
        if mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

macro_rules! constructors {
    ($($driver:ident),*) => {$(
        impl $driver::Bus<Simulated, Client<Rtu>> {
            /// Modbus RTU to simulated devices, in memory and on a virtual clock.
            pub fn simulated(line: Line) -> Self {
                let client = Client::rtu(line.baud());
                Self::new(Simulated::rtu(line), client)
            }
        }

        impl $driver::Bus<Simulated, Client<Ascii, MAX_ASCII_FRAME>> {
            /// Modbus ASCII to simulated devices, in memory and on a virtual clock.
            pub fn simulated_ascii(line: Line) -> Self {
                let client = Client::ascii(line.baud());
                Self::new(Simulated::ascii(line), client)
            }
        }

        impl $driver::Bus<Simulated, Client<Udp>> {
            /// Modbus over UDP to simulated devices, in memory and on a virtual clock.
            pub fn simulated_udp(line: Line) -> Self {
                Self::new(Simulated::udp(line), Client::udp())
            }
        }

        impl $driver::Bus<Simulated, Client<Tcp>> {
            /// Modbus TCP to simulated devices, in memory and on a virtual clock.
            pub fn simulated_tcp(line: Line) -> Self {
                Self::new(Simulated::tcp(line), Client::tcp())
            }
        }
    )*};
}

constructors!(blocking, asynch);
