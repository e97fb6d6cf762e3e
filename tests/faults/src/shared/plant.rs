//! A shared bus on a scripted link, on tokio's paused clock.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};

use regbus::devices::n700::{self, N700, RunCommand};
use regbus::exchange::{Instant, Operation, Schedulable};
use regbus::io::asynch::{Bus, SharedBus, Transport};
use regbus::io::{self, HostQueue};
use regbus::modbus::{Client, Rtu, Tcp};
use regbus::{Error, Target, map::Modbus};
use tokio::{task::JoinHandle, time};

use crate::rig::{Arrival, CHARACTER, MS, Wire};

/// The transport's error.
pub type Broken = &'static str;
pub type Shared<M> = SharedBus<HostQueue<M, Broken>>;
pub type Peer = Box<dyn FnMut(&[u8]) -> Vec<Arrival> + Send>;

pub const START: [u8; 5] = [6, 0, 2, 0, 1];
pub const STOP: [u8; 5] = [6, 0, 2, 0, 0];
pub const READ: [u8; 5] = [3, 1, 1, 0, 1];

/// The far side of a link. A clone is the same link.
#[derive(Clone)]
pub struct Plant(Arc<Mutex<Link>>);

pub struct Link {
    wire: Wire,
    epoch: time::Instant,
    pub peer: Peer,
    /// Each request: when it began in milliseconds, its unit and its PDU.
    pub sent: Vec<(u64, u8, Vec<u8>)>,
    /// When the link was told to discard what it holds, in milliseconds.
    pub aborts: Vec<u64>,
    /// What `receive` fails with, once a request is out.
    pub fault: Option<Broken>,
    /// How many of the next connections are refused.
    pub refusals: u8,
    coming: VecDeque<Arrival>,
    is_closed: bool,
}

impl Plant {
    pub fn new(wire: Wire) -> Self {
        let plant = Self(Arc::new(Mutex::new(Link {
            wire,
            epoch: time::Instant::now(),
            peer: Box::new(|_| Vec::new()),
            sent: Vec::new(),
            aborts: Vec::new(),
            fault: None,
            refusals: 0,
            coming: VecDeque::new(),
            is_closed: false,
        })));
        plant.answer(|_, _| Some(10));
        plant
    }

    pub fn link(&self) -> MutexGuard<'_, Link> {
        self.0.lock().unwrap()
    }

    /// Has each request answered after so many milliseconds, or never, by its unit and PDU.
    pub fn answer(&self, mut delay: impl FnMut(u8, &[u8]) -> Option<u64> + Send + 'static) {
        let wire = self.link().wire;
        self.link().peer = Box::new(move |request| {
            let (unit, pdu) = wire.open(request);
            let reply = Some(wire.reply(request, &reply_to(&pdu)));
            Vec::from_iter(delay(unit, &pdu).map(|delay| (delay * MS, reply)))
        });
    }

    /// Has that unit fall silent, and all others answer.
    pub fn kill(&self, dead: u8) {
        self.answer(move |unit, _| (unit != dead).then_some(10));
    }

    pub fn share<M: Schedulable + Send + 'static>(&self, client: M) -> (Shared<M>, JoinHandle<()>) {
        let (bus, runner) = Bus::new(self.clone(), client).share();
        (bus, tokio::spawn(runner.run(time::sleep)))
    }

    /// The milliseconds since the link was made.
    pub fn millis(&self) -> u64 {
        self.link().micros() / MS
    }

    pub fn requests(&self) -> Vec<(u8, Vec<u8>)> {
        let request = |(_, unit, pdu): &(u64, u8, Vec<u8>)| (*unit, pdu.clone());
        self.link().sent.iter().map(request).collect()
    }

    pub fn units(&self) -> Vec<u8> {
        self.link().sent.iter().map(|(_, unit, _)| *unit).collect()
    }

    pub fn times(&self) -> Vec<u64> {
        self.link().sent.iter().map(|(at, ..)| *at).collect()
    }
}

/// What the Modbus standard has a device answer. Each register holds its own address.
pub fn reply_to(pdu: &[u8]) -> Vec<u8> {
    match *pdu {
        [function @ (3 | 4), high, low, 0, count] => {
            let addresses = (u16::from_be_bytes([high, low])..).take(count.into());
            let data = addresses.flat_map(u16::to_be_bytes);
            [function, 2 * count].into_iter().chain(data).collect()
        }
        _ => pdu[..5].to_vec(),
    }
}

impl Link {
    fn micros(&self) -> u64 {
        self.epoch.elapsed().as_micros() as u64
    }
}

impl Transport for Plant {
    type Error = Broken;

    fn now(&mut self) -> Instant {
        Instant::from_micros(self.link().micros() as u32)
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Broken> {
        let mut link = self.link();
        let (now, is_serial) = (link.micros(), link.wire.is_serial());
        let (unit, pdu) = link.wire.open(bytes);
        link.sent.push((now / MS, unit, pdu));
        let end = now + u64::from(is_serial) * CHARACTER * bytes.len() as u64;
        // On a serial line the replies of two units can mingle. On a connection nothing overtakes.
        let last = link.coming.back().filter(|_| !is_serial);
        let mut at = last.map_or(0, |(at, _)| *at);
        for (delay, event) in (link.peer)(bytes) {
            at = at.max(end + delay);
            let place = link.coming.partition_point(|(other, _)| *other <= at);
            link.coming.insert(place, (at, event));
        }
        Ok(())
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<io::Arrival, Broken> {
        let mut wait = self.now().until(until);
        {
            let mut link = self.link();
            if let Some(fault) = link.fault.filter(|_| !link.sent.is_empty()) {
                link.fault = None;
                return Err(fault);
            }
            if link.is_closed {
                return Ok(io::Arrival::Closed);
            }
            if let Some((at, _)) = link.coming.front() {
                wait = wait.min(Duration::from_micros(at.saturating_sub(link.micros())));
            }
        }
        if !wait.is_zero() {
            time::sleep(wait).await;
        }
        let mut link = self.link();
        let now = link.micros();
        Ok(match link.coming.pop_front_if(|(at, _)| *at <= now) {
            Some((_, Some(bytes))) => {
                buffer[..bytes.len()].copy_from_slice(&bytes);
                io::Arrival::Bytes(bytes.len())
            }
            Some((_, None)) => {
                link.is_closed = true;
                io::Arrival::Closed
            }
            None => io::Arrival::Nothing,
        })
    }

    async fn reconnect(&mut self, _: Duration) -> Result<(), Broken> {
        self.abort();
        let mut link = self.link();
        if link.refusals > 0 {
            link.refusals -= 1;
            return Err("refused");
        }
        link.is_closed = false;
        Ok(())
    }

    fn abort(&mut self) -> bool {
        let mut link = self.link();
        let now = link.micros() / MS;
        link.aborts.push(now);
        if !link.wire.is_serial() {
            link.coming.clear();
            link.is_closed = true;
        }
        true
    }
}

/// A serial line at 9600 baud with the default timing, on which every unit answers.
pub fn line() -> (Plant, Shared<Client<Rtu>>) {
    let plant = Plant::new(Wire::Rtu);
    let (bus, _) = plant.share(Client::rtu(9600));
    (plant, bus)
}

/// The same behind a Modbus TCP gateway.
pub fn gateway() -> (Plant, Shared<Client<Tcp>>) {
    let plant = Plant::new(Wire::Tcp);
    let (bus, _) = plant.share(Client::tcp());
    (plant, bus)
}

/// Makes a call from a task of its own. Such calls are queued in the order in which they are made.
pub fn call<M, V: Send + 'static>(
    bus: &Shared<M>,
    operation: impl Operation<Modbus, Output = V> + 'static,
) -> JoinHandle<Result<V, Error<Broken>>>
where
    M: Schedulable<Protocol = Modbus> + 'static,
{
    let mut bus = bus.clone();
    tokio::spawn(async move { bus.run(operation).await })
}

pub fn start(unit: u8) -> impl Operation<Modbus, Output = ()> {
    Target::<N700>::new(unit).write(n700::RUN_COMMAND, RunCommand::Forward)
}

pub fn stop(unit: u8) -> impl Operation<Modbus, Output = ()> {
    Target::<N700>::new(unit).write(n700::RUN_COMMAND, RunCommand::Stop)
}

pub fn read(unit: u8) -> impl Operation<Modbus, Output: Send + std::fmt::Debug> {
    Target::<N700>::new(unit).read(n700::OUTPUT_FREQUENCY)
}

pub async fn pass(millis: u64) {
    time::sleep(Duration::from_millis(millis)).await;
}
