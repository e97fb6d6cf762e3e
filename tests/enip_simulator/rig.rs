//! An originator whose bytes are laid out here, as the standard has them, and not by the library.

use std::{
    net::{IpAddr, Ipv4Addr, SocketAddr},
    time::Duration,
};

use regbus::{
    devices::tesys_tera::TesysTera,
    sim::{Adapter, Session, Simulator},
};

use crate::common::hex;

pub const DEVICE: SocketAddr = SocketAddr::new(host(9), 44818);
pub const PEER: IpAddr = host(1);
pub const STRANGER: IpAddr = host(2);

pub const VENDOR: &str = "0e03 2001 2401 3001";

const fn host(last: u8) -> IpAddr {
    IpAddr::V4(Ipv4Addr::new(127, 0, 0, last))
}

pub const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub fn sized(head: &str, data: &[u8]) -> Vec<u8> {
    [&hex(head), &(data.len() as u16).to_le_bytes()[..], data].concat()
}

pub fn frame(command: u16, session: &[u8], body: &[u8]) -> Vec<u8> {
    let [command, len] = [command, body.len() as u16].map(u16::to_le_bytes);
    [&command, &len, session, &[0; 4], b"context!", &[0; 4], body].concat()
}

pub fn unconnected(session: &[u8], message: &[u8]) -> Vec<u8> {
    let items = sized("00000000 0000 0200 00000000 b200", message);
    frame(0x6F, session, &items)
}

pub fn connected(session: &[u8], id: &[u8], sequence: u8, message: &[u8]) -> Vec<u8> {
    let address = sized("00000000 0000 0200 a100", id);
    let data = sized("b100", &[&[sequence, 0], message].concat());
    frame(0x70, session, &[address, data].concat())
}

/// A class 1 packet. `data` is in hex.
pub fn packet(id: &[u8], sequence: u32, count: u16, data: &str) -> Vec<u8> {
    let address = sized("0200 0280", &[id, &sequence.to_le_bytes()].concat());
    let data = [&count.to_le_bytes()[..], &hex(data)].concat();
    [address, sized("b100", &data)].concat()
}

/// A Forward_Open, whose input id is 0x11223344.
#[derive(Clone, Copy)]
pub struct Open {
    pub serial: u8,
    /// The originator's serial number.
    pub originator: u32,
    pub multiplier: u8,
    pub rpi: u32,
    /// The network parameters: kind, priority and size.
    pub output: u16,
    pub input: u16,
    pub transport: u8,
    pub path: &'static str,
}

/// Assemblies 107 and 117, of 4 and 40 bytes, every 10 ms with a timeout of 40 ms.
pub const PROFILE: Open = Open {
    serial: 1,
    originator: 0xDEAD_BEEF,
    multiplier: 0,
    rpi: 10_000,
    output: 0x4800 + 10,
    input: 0x4800 + 42,
    transport: 0x01,
    path: "2004 2401 2c6b 2c75",
};

/// With a timeout of 40 s.
pub const CLASS_3: Open = Open {
    serial: 3,
    originator: 0xDEAD_BEEF,
    multiplier: 1,
    rpi: 5_000_000,
    output: 0x4200 + 500,
    input: 0x4200 + 500,
    transport: 0xA3,
    path: "2002 2401",
};

impl Open {
    pub fn message(self) -> Vec<u8> {
        let mut message = hex("5402 2006 2401 0a05 00000000 44332211");
        message.extend(self.triad());
        message.extend([self.multiplier, 0, 0, 0]);
        for parameters in [self.output, self.input] {
            message.extend(self.rpi.to_le_bytes());
            message.extend(parameters.to_le_bytes());
        }
        let path = hex(self.path);
        message.extend([self.transport, path.len() as u8 / 2]);
        [message, path].concat()
    }

    pub fn closing(self) -> Vec<u8> {
        [hex("4e02 2006 2401 0a05"), self.triad(), vec![0, 0]].concat()
    }

    pub fn triad(self) -> Vec<u8> {
        [[self.serial, 0, 1, 0], self.originator.to_le_bytes()].concat()
    }
}

/// A device and a registered session with it.
pub struct Rig {
    pub tera: Simulator<TesysTera>,
    pub adapter: Adapter,
    pub session: Session,
    pub handle: Vec<u8>,
    pub now: Duration,
}

impl Rig {
    pub fn new() -> Self {
        let tera = Simulator::new(TesysTera);
        Self::joining(&tera, &Adapter::new(&tera), PEER)
    }

    /// Another session with the same device.
    pub fn another(&self, peer: IpAddr) -> Self {
        Self::joining(&self.tera, &self.adapter, peer)
    }

    pub fn joining(tera: &Simulator<TesysTera>, adapter: &Adapter, peer: IpAddr) -> Self {
        let mut rig = Self {
            tera: tera.clone(),
            adapter: adapter.clone(),
            session: adapter.accept(DEVICE, peer, ms(0)),
            handle: Vec::new(),
            now: ms(0),
        };
        rig.handle = rig.send(&frame(0x65, &[0; 4], &[1, 0, 0, 0]))[4..8].to_vec();
        rig
    }

    /// All that comes back.
    pub fn send(&mut self, bytes: &[u8]) -> Vec<u8> {
        let replies = self.session.handle_received(bytes, self.now);
        replies.into_iter().flat_map(|reply| reply.bytes).collect()
    }

    /// The message router's reply to an unconnected message.
    pub fn ask(&mut self, message: &[u8]) -> Vec<u8> {
        let reply = self.send(&unconnected(&self.handle, message));
        assert_eq!(reply, unconnected(&self.handle, &reply[40..]));
        reply[40..].to_vec()
    }

    #[track_caller]
    pub fn expect(&mut self, message: &str, reply: &str) {
        assert_eq!(self.ask(&hex(message)), hex(reply), "{message}");
    }

    /// The id for outputs, or the extended status.
    pub fn open(&mut self, open: Open) -> Result<Vec<u8>, u16> {
        let reply = self.ask(&open.message());
        if let [0xD4, 0, 1, 1, low, high, ref rest @ ..] = *reply {
            assert_eq!(rest, [open.triad(), vec![0, 0]].concat());
            return Err(u16::from_le_bytes([low, high]));
        }
        let (id, rpi) = (&reply[4..8], &open.rpi.to_le_bytes());
        let ids = [&hex("d4000000"), id, &hex("44332211"), &open.triad()].concat();
        assert_eq!(reply, [&ids[..], rpi, rpi, &[0, 0]].concat());
        Ok(id.to_vec())
    }
}
