//! Simulated Teras on loopback. They get a process of their own, so that no client shares its memory.

use std::{env, io, net::SocketAddr, process::Command};

use regbus::{
    devices::tesys_tera::{self as tera, TesysTera},
    io::serve,
    map::Row,
    sim::{Line, Simulator},
};

use crate::{Result, child::Child};

type Current = <tera::row::L1Current as Row>::Value;

pub const UNIT: u8 = 255;

/// The first five currents of that device, in milliamperes. No two devices have the same.
pub fn currents(device: u32) -> [u32; 5] {
    [100_000, 200_000, 300_000, 400_000, 500_000].map(|base| base + device)
}

/// A Tera that draws that device's currents.
pub fn simulator(device: u32) -> Result<Simulator<TesysTera>> {
    let simulator = Simulator::new(TesysTera);
    let [l1, l2, l3, measured, calculated] = currents(device).map(Current::from_scaled);
    simulator.set(tera::L1_CURRENT, l1)?;
    simulator.set(tera::L2_CURRENT, l2)?;
    simulator.set(tera::L3_CURRENT, l3)?;
    simulator.set(tera::MEASURED_GROUND_CURRENT, measured)?;
    simulator.set(tera::CALCULATED_GROUND_CURRENT, calculated)?;
    Ok(simulator)
}

/// The devices serve until this is dropped.
pub struct Devices {
    pub addresses: Vec<SocketAddr>,
    _process: Child,
}

impl Devices {
    pub fn start(count: u32) -> Result<Self> {
        let mut command = Command::new(env::current_exe()?);
        let mut process = Child::spawn(command.args(["serve", &count.to_string()]))?;
        let addresses = (0..count).map(|_| Ok(process.line()?.parse()?));
        Ok(Self {
            addresses: addresses.collect::<Result<_>>()?,
            _process: process,
        })
    }
}

/// The child's side: prints each device's address, and serves until its input ends.
pub fn serve(count: u32) -> Result {
    let mut servers = Vec::new();
    for device in 0..count {
        let simulator = simulator(device)?;
        let server = serve::tcp(Line::new().with(UNIT, &simulator), "127.0.0.1:0")?;
        println!("{}", server.address());
        servers.push(server);
    }
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}
