//! A client on a scripted link, with a virtual clock in microseconds.

use std::{collections::VecDeque, fmt::Debug, time::Duration};

use regbus::exchange::{Instant, Machine, Operation, Step};
use regbus::map::Modbus;
use regbus::modbus::{Ascii, Client, MAX_ASCII_FRAME, Rtu, RtuOverTcp, Tcp, Udp};
use regbus::{Error, Timing};

use crate::common::{self, hex, rtu, unascii};
use crate::{device, meter};

pub const MS: u64 = 1000;
/// The default timeout, and so the default quiet period.
pub const TIMEOUT: u64 = 500 * MS;
/// 11 bits at 9600 baud, rounded up.
pub const CHARACTER: u64 = 1146;
/// 3.5 characters.
pub const GAP: u64 = 4011;

/// What reaches the client, so long after the end of its request. `None` closes the connection.
pub type Arrival = (u64, Option<Vec<u8>>);

pub fn after(delay: u64, text: &str) -> Arrival {
    (delay, Some(hex(text)))
}

pub fn soon(bytes: impl Into<Vec<u8>>) -> Arrival {
    (MS, Some(bytes.into()))
}

/// Those hex pairs and their CRC.
pub fn sealed(text: &str) -> Vec<u8> {
    rtu(&hex(text))
}

#[track_caller]
pub fn message<T: Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().to_string()
}

/// The framings, written apart from the library's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wire {
    Rtu,
    Ascii,
    Tcp,
    Udp,
}

impl Wire {
    pub fn is_serial(self) -> bool {
        matches!(self, Self::Rtu | Self::Ascii)
    }

    /// The unit id and the PDU.
    pub fn open(self, frame: &[u8]) -> (u8, Vec<u8>) {
        match self {
            Self::Rtu => (frame[0], frame[1..frame.len() - 2].to_vec()),
            Self::Ascii => {
                let body = unascii(frame).expect("a sound frame");
                (body[0], body[1..].to_vec())
            }
            Self::Tcp | Self::Udp => (frame[6], frame[7..].to_vec()),
        }
    }

    pub fn reply(self, request: &[u8], pdu: &[u8]) -> Vec<u8> {
        let unit = match self {
            Self::Rtu => request[0],
            Self::Ascii => hex(std::str::from_utf8(&request[1..3]).unwrap())[0],
            Self::Tcp | Self::Udp => request[6],
        };
        self.reply_from(unit, request, pdu)
    }

    pub fn reply_from(self, unit: u8, request: &[u8], pdu: &[u8]) -> Vec<u8> {
        let body = [&[unit], pdu].concat();
        match self {
            Self::Rtu => rtu(&body),
            Self::Ascii => common::ascii(&body),
            Self::Tcp | Self::Udp => [&request[..5], &[body.len() as u8], &body].concat(),
        }
    }
}

pub struct Rig<M> {
    pub client: M,
    pub link: Link,
}

/// All of a [`Rig`] but its client.
pub struct Link {
    pub wire: Wire,
    pub now: u64,
    /// Each request of the last exchange, and when it began.
    pub sent: Vec<(u64, Vec<u8>)>,
    pub reconnects: usize,
    /// What is on its way, and when it comes. Nothing overtakes.
    pub coming: VecDeque<Arrival>,
    /// How long a byte takes to leave.
    pub character: u64,
    pub echoes: bool,
    /// What new connections send unasked.
    pub greeting: Option<&'static [u8]>,
    /// New connections end at once.
    pub hangs_up: bool,
    /// The current connection carries nothing, as when its cable is pulled or a firewall forgot it.
    pub is_dead: bool,
    /// How many requests wait in that connection. They would arrive if it came back to life.
    pub stuck: usize,
}

impl Link {
    pub fn instant(&self) -> Instant {
        Instant::from_micros(self.now as u32)
    }

    pub fn bring(&mut self, arrivals: impl IntoIterator<Item = Arrival>) {
        for (delay, event) in arrivals {
            let last = self.coming.back().map_or(0, |(at, _)| *at);
            self.coming.push_back((last.max(self.now + delay), event));
        }
    }

    pub fn frames(&self) -> Vec<Vec<u8>> {
        self.sent.iter().map(|(_, frame)| frame.clone()).collect()
    }

    pub fn pdus(&self) -> Vec<Vec<u8>> {
        let pdu = |(_, frame): &(u64, Vec<u8>)| self.wire.open(frame).1;
        self.sent.iter().map(pdu).collect()
    }

    /// Since the last request began.
    pub fn waited(&self) -> u64 {
        self.now - self.sent.last().unwrap().0
    }
}

/// A serial line at 9600 baud. Like the other rigs, it starts with no retries.
pub fn serial() -> Rig<Client<Rtu>> {
    Rig::new(Client::rtu(9600), Wire::Rtu, CHARACTER)
}

/// The same, through an adapter that echoes and is said to.
pub fn echoing() -> Rig<Client<Rtu>> {
    let mut rig = serial();
    rig.client = Client::new(Rtu::new(9600).with_echo(true)).with_timing(rig.client.timing());
    rig.link.echoes = true;
    rig
}

/// A serial line at 9600 baud, with characters as long as those of [`serial`].
pub fn ascii() -> Rig<Client<Ascii, MAX_ASCII_FRAME>> {
    Rig::new(
        Client::new(Ascii::with_character_bits(9600, 11)),
        Wire::Ascii,
        CHARACTER,
    )
}

pub fn udp() -> Rig<Client<Udp>> {
    Rig::new(Client::udp(), Wire::Udp, 0)
}

pub fn gateway() -> Rig<Client<RtuOverTcp>> {
    Rig::new(Client::rtu_over_tcp(), Wire::Rtu, 0)
}

pub fn tcp() -> Rig<Client<Tcp>> {
    Rig::new(Client::tcp(), Wire::Tcp, 0)
}

/// Runs the body once for each link, with a function that makes a new rig.
macro_rules! on_each_link {
    (|$new:ident| $body:block) => {
        $crate::rig::on_each_stream!(|$new| $body);
        let $new = $crate::rig::udp;
        $body
    };
}

/// The same without UDP, for a test whose frames come in pieces.
macro_rules! on_each_stream {
    (|$new:ident| $body:block) => {
        for $new in [$crate::rig::serial, $crate::rig::echoing] $body
        let $new = $crate::rig::gateway;
        $body
        let $new = $crate::rig::tcp;
        $body
        let $new = $crate::rig::ascii;
        $body
    };
}
pub(crate) use {on_each_link, on_each_stream};

pub type Peer<'a> = &'a mut dyn FnMut(&[u8]) -> Vec<Arrival>;

impl<M: Machine<Protocol = Modbus>> Rig<M> {
    pub fn new(mut client: M, wire: Wire, character: u64) -> Self {
        client.set_timing(Timing::new().with_retries(0));
        let link = Link {
            wire,
            now: 0,
            sent: Vec::new(),
            reconnects: 0,
            coming: VecDeque::new(),
            character,
            echoes: false,
            greeting: None,
            hangs_up: false,
            is_dead: false,
            stuck: 0,
        };
        Self { client, link }
    }

    pub fn timed(mut self, change: impl FnOnce(Timing) -> Timing) -> Self {
        self.client.set_timing(change(self.client.timing()));
        self
    }

    pub fn retrying(self, retries: u8) -> Self {
        self.timed(|timing| timing.with_retries(retries))
    }

    /// The first request gets these arrivals, and any others nothing.
    pub fn run<O: Operation<Modbus>>(
        &mut self,
        operation: O,
        arrivals: impl Into<Vec<Arrival>>,
    ) -> Result<O::Output, Error> {
        let mut arrivals = arrivals.into();
        self.run_with(operation, &mut |_| std::mem::take(&mut arrivals))
    }

    /// Each request gets the next of these PDUs in a sound frame. An empty one is silence.
    pub fn answer<O: Operation<Modbus>>(
        &mut self,
        operation: O,
        pdus: &[&str],
    ) -> Result<O::Output, Error> {
        let (wire, mut pdus) = (self.link.wire, pdus.iter());
        self.run_with(operation, &mut |request| {
            let pdu = pdus.next().filter(|pdu| !pdu.is_empty());
            Vec::from_iter(pdu.map(|pdu| soon(wire.reply(request, &hex(pdu)))))
        })
    }

    pub fn run_with<O: Operation<Modbus>>(
        &mut self,
        operation: O,
        peer: Peer<'_>,
    ) -> Result<O::Output, Error> {
        self.run_for(100_000, operation, peer).expect("a hang")
    }

    /// Abandons the exchange after so many steps.
    pub fn run_for<O: Operation<Modbus>>(
        &mut self,
        steps: usize,
        operation: O,
        peer: Peer<'_>,
    ) -> Option<Result<O::Output, Error>> {
        self.link.sent.clear();
        let mut exchange = self.client.start(operation);
        let mut idle_steps = 0;
        for _ in 0..steps {
            let before = (self.link.now, self.link.coming.len());
            match self.client.poll(&mut exchange, self.link.instant()) {
                Step::Transmit(frame) => {
                    let frame = frame.to_vec();
                    self.transmit(frame, peer);
                }
                Step::Receive { until } => self.receive(self.link.instant().until(until)),
                Step::Reconnect => self.reconnect(),
                Step::Done(result) => return Some(result),
            }
            let is_idle = before == (self.link.now, self.link.coming.len());
            idle_steps = if is_idle { idle_steps + 1 } else { 0 };
            assert!(idle_steps < 5, "a busy loop");
        }
        None
    }

    #[track_caller]
    pub fn assert_recovers(&mut self) {
        let read = self.answer(device().read(meter::SECOND), &["03 02 5A A5"]);
        assert_eq!(read, Ok(0x5AA5));
        assert_eq!(self.link.sent.len(), 1);
    }

    fn transmit(&mut self, frame: Vec<u8>, peer: Peer<'_>) {
        let link = &mut self.link;
        let start = link.now;
        link.now += link.character * frame.len() as u64;
        self.client.handle_sent(link.instant());
        link.bring(link.echoes.then(|| (0, Some(frame.clone()))));
        if link.is_dead {
            link.stuck += 1;
        } else {
            link.bring(peer(&frame));
        }
        link.sent.push((start, frame));
    }

    fn receive(&mut self, patience: Duration) {
        let link = &mut self.link;
        let deadline = link.now + patience.as_micros() as u64;
        let Some((at, event)) = link.coming.pop_front_if(|(at, _)| *at <= deadline) else {
            return link.now = deadline;
        };
        link.now = link.now.max(at);
        match event {
            Some(bytes) => self.client.handle_received(&bytes, link.instant()),
            None => self.client.handle_disconnect(),
        }
    }

    fn reconnect(&mut self) {
        let link = &mut self.link;
        link.reconnects += 1;
        (link.is_dead, link.stuck) = (false, 0);
        // A gateway passes a late reply from its serial side to whoever is connected, and a
        // new UDP socket may have the old one's port.
        let survives = link.wire != Wire::Tcp;
        link.coming.retain(|(_, event)| survives && event.is_some());
        link.bring(link.greeting.map(soon));
        link.bring(link.hangs_up.then_some((0, None)));
    }
}
