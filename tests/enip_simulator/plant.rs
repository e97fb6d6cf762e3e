//! A `MultiScanner` and simulated Teras, joined by a network on a virtual clock.

use std::{
    net::{IpAddr, Ipv4Addr, SocketAddr},
    time::Duration,
};

use regbus::{
    devices::tesys_tera::TesysTera,
    enip::{
        Assemblies, ConnectionHandle, ConnectionKey, MultiScanner, ScanEvent, ScanSettings,
        ScanStep,
    },
    exchange::Instant,
    sim::{Adapter, Session, Simulator},
};

use crate::rig::ms;

const HOST: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);

/// The scanner's clock starts here, so that it wraps during each test.
const EPOCH: Instant = Instant::from_micros(u32::MAX - 150_000);

/// What lies between the scanner and a relay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cable {
    Sound,
    /// Nothing gets through, and nothing says so.
    Pulled,
    /// TCP connections are refused, as by a device that is starting.
    Refusing,
    /// TCP connections are accepted, and nothing is answered.
    Mute,
    /// TCP works, and a firewall drops all UDP.
    NoUdp,
}

pub struct Relay {
    pub tera: Simulator<TesysTera>,
    adapter: Adapter,
    pub address: SocketAddr,
    pub cable: Cable,
    /// When each packet was sent to the relay, with its run/idle header and assembly.
    pub packets: Vec<(Duration, Vec<u8>)>,
    /// The last datagram that the relay has sent.
    pub last_datagram: Vec<u8>,
}

/// A TCP socket of the scanner's.
enum Socket {
    Closed,
    Connecting(usize),
    Open(usize, Box<Session>, Vec<u8>),
}

pub struct Plant {
    pub scanner: MultiScanner<4>,
    pub relays: Vec<Relay>,
    pub now: Duration,
    sockets: [Socket; 4],
    /// What the scanner has reported of each connection, but for inputs, which are counted.
    events: [Vec<ScanEvent>; 4],
    pub inputs: [usize; 4],
    /// What the scanner has done with each TCP socket, and when.
    pub tcp: [Vec<(Duration, &'static str)>; 4],
    /// The connection id that every relay claims for its inputs, in place of the scanner's choice.
    pub input_id: Option<[u8; 4]>,
}

impl Plant {
    pub fn new(relays: u8) -> Self {
        let relay = |number| {
            let tera = Simulator::new(TesysTera);
            Relay {
                adapter: Adapter::new(&tera),
                tera,
                address: ([127, 0, 1, number], 44818).into(),
                cable: Cable::Sound,
                packets: vec![],
                last_datagram: vec![],
            }
        };
        Self {
            scanner: MultiScanner::new(0x1122_3344),
            relays: (0..relays).map(relay).collect(),
            now: Duration::ZERO,
            sockets: [const { Socket::Closed }; 4],
            events: Default::default(),
            inputs: [0; 4],
            tcp: Default::default(),
            input_id: None,
        }
    }

    pub fn add<C: Assemblies>(
        &mut self,
        relay: usize,
        connection: C,
        rpi: u64,
    ) -> ConnectionKey<C> {
        let (address, settings) = (self.relays[relay].address, ScanSettings::new(ms(rpi)));
        self.scanner.add(address, connection, settings).unwrap()
    }

    pub fn at<C: Assemblies>(&mut self, key: ConnectionKey<C>) -> ConnectionHandle<'_, C> {
        self.scanner.connection(key).unwrap()
    }

    /// The connection's events since the last call.
    pub fn events<C: Assemblies>(&mut self, key: ConnectionKey<C>) -> Vec<ScanEvent> {
        std::mem::take(&mut self.events[key.index()])
    }

    /// Ends a TCP connection from the relay's side, as its inactivity timeout would.
    pub fn end_tcp(&mut self, index: usize) {
        self.sockets[index] = Socket::Closed;
        self.scanner.handle_disconnect(index);
    }

    pub fn instant(&self) -> Instant {
        EPOCH + self.now
    }

    /// Lets that long go by. The scanner is polled only when it has asked for that or something has
    /// come, so a wait that is too long shows as a late packet.
    pub fn pass(&mut self, millis: u64) {
        let mut until = self.serve();
        for _ in 0..millis {
            self.now += ms(1);
            if self.deliver() || self.instant().has_reached(until) {
                until = self.serve();
            }
        }
    }

    /// Does what the scanner asks for, and returns until when it waits.
    fn serve(&mut self) -> Instant {
        let (now, instant) = (self.now, self.instant());
        let find = |relays: &[Relay], to: SocketAddr| {
            relays
                .iter()
                .position(|it| it.address.ip() == to.ip())
                .unwrap()
        };
        for _ in 0..100 {
            let (index, action) = match self.scanner.poll(instant) {
                ScanStep::Transmit { packet, to } => {
                    assert_eq!(to.port(), 2222);
                    let relay = find(&self.relays, to);
                    let relay = &mut self.relays[relay];
                    relay.packets.push((now, packet[20..].to_vec()));
                    if relay.cable == Cable::Sound {
                        relay.adapter.handle_datagram(packet, HOST, now);
                    }
                    continue;
                }
                ScanStep::Connect { index, to } => {
                    self.sockets[index] = Socket::Connecting(find(&self.relays, to));
                    (index, "connect")
                }
                ScanStep::Write { index, bytes } => {
                    assert!(bytes.len() <= 128);
                    let Socket::Open(relay, session, replies) = &mut self.sockets[index] else {
                        panic!("a write to a socket that has not connected");
                    };
                    if matches!(self.relays[*relay].cable, Cable::Sound | Cable::NoUdp) {
                        let answers = session.handle_received(bytes, now);
                        replies.extend(answers.into_iter().flat_map(|reply| reply.bytes));
                    }
                    if let (Some(id), "Forward_Open") = (self.input_id, name(bytes)) {
                        replies[48..52].copy_from_slice(&id);
                    }
                    (index, name(bytes))
                }
                ScanStep::Abort { index } => {
                    self.sockets[index] = Socket::Closed;
                    (index, "abort")
                }
                ScanStep::Disconnect { index } => {
                    self.sockets[index] = Socket::Closed;
                    (index, "disconnect")
                }
                ScanStep::Event { index, event } => {
                    match event {
                        ScanEvent::Input => self.inputs[index] += 1,
                        event => self.events[index].push(event),
                    }
                    continue;
                }
                ScanStep::Wait { until } if until == instant => continue,
                ScanStep::Wait { until } => return until,
            };
            self.tcp[index].push((now, action));
        }
        panic!("the scanner spins");
    }

    /// Gives the scanner what the relays have for it. Returns whether there was anything.
    pub fn deliver(&mut self) -> bool {
        let (instant, mut has_come) = (self.instant(), false);
        for relay in &mut self.relays {
            for (datagram, _) in relay.adapter.poll(self.now) {
                if relay.cable == Cable::Sound {
                    (self.scanner).handle_datagram(&datagram, relay.address.ip(), instant);
                    (relay.last_datagram, has_come) = (datagram, true);
                }
            }
        }
        for (index, socket) in self.sockets.iter_mut().enumerate() {
            match socket {
                Socket::Connecting(number) => {
                    let relay = &self.relays[*number];
                    match relay.cable {
                        Cable::Pulled => continue,
                        Cable::Refusing => {
                            *socket = Socket::Closed;
                            self.scanner.handle_disconnect(index);
                        }
                        Cable::Sound | Cable::Mute | Cable::NoUdp => {
                            let session = relay.adapter.accept(relay.address, HOST, self.now);
                            *socket = Socket::Open(*number, Box::new(session), vec![]);
                            self.scanner.handle_connected(index);
                        }
                    }
                }
                Socket::Open(.., replies) if !replies.is_empty() => {
                    (self.scanner).handle_received(index, &std::mem::take(replies), instant);
                }
                Socket::Open(..) | Socket::Closed => continue,
            }
            has_come = true;
        }
        has_come
    }
}

/// What a frame is, by the standard's command and service codes.
fn name(frame: &[u8]) -> &'static str {
    match (frame[0], frame.get(40)) {
        (0x65, _) => "RegisterSession",
        (0x66, _) => "UnRegisterSession",
        (0x6F, Some(0x54)) => "Forward_Open",
        (0x6F, Some(0x4E)) => "Forward_Close",
        _ => panic!("an unexpected frame: {frame:02x?}"),
    }
}
