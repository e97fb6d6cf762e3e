//! One thread scans 50 simulated Teras on port 2222, while one of them is pulled and comes back.

use std::{
    env, io,
    net::{SocketAddr, TcpStream},
    process::{self, Command},
    thread,
    time::{Duration, Instant},
};

use regbus::{
    devices::tesys_tera::{self as tera, TeraProfileOutput},
    enip::{ScanEvent, ScanSettings, TCP_PORT, UDP_PORT},
    io::{blocking::MultiScanner, serve},
};
use socket2::{Domain, Socket, Type};

use crate::{
    Result,
    child::Child,
    poll::thread_cpu,
    server::{currents, simulator},
};

const RELAYS: usize = 50;
const PULLED: usize = 25;

const RPI: Duration = Duration::from_millis(20);
const SETTINGS: ScanSettings = ScanSettings::new(RPI).with_timeout(Duration::from_millis(640));

/// The relay is away for the second third of this time.
const DURATION: Duration = Duration::from_secs(30);

/// Host `number` of a loopback network that is this run's own, so that all can use the usual ports.
fn address(run: u32, number: usize, port: u16) -> SocketAddr {
    let [low, high, ..] = run.to_le_bytes();
    ([127, high | 0x80, low, number as u8 + 1], port).into()
}

pub fn run() -> Result {
    let run = process::id();
    let mut command = Command::new(env::current_exe()?);
    let mut relays = Child::spawn(command.args(["serve-class1", &run.to_string()]))?;
    relays.line()?;

    let mut scanner = MultiScanner::<RELAYS>::bind(address(run, RELAYS, UDP_PORT))?;
    let mut keys = Vec::new();
    for relay in 0..RELAYS {
        keys.push(scanner.add(address(run, relay, TCP_PORT), tera::TERA_PROFILE, SETTINGS)?);
    }

    // The clock starts when all are open.
    let (mut start, mut cpu_before) = (Instant::now(), Duration::ZERO);
    let (mut opened, mut lost, mut inputs) = ([0; RELAYS], [0; RELAYS], [0; RELAYS]);
    while start.elapsed() < DURATION {
        let Some((index, event)) = scanner.next_event(RPI)? else {
            continue;
        };
        let mut relay = scanner.connection(keys[index])?;
        match event {
            ScanEvent::Opened => {
                assert!(!relay.is_running(), "a connection has opened in run mode");
                relay.set_output(TeraProfileOutput::default())?;
                opened[index] += 1;
                if opened[index] == 1 && !opened.contains(&0) {
                    (start, cpu_before, inputs) = (Instant::now(), thread_cpu()?, [0; RELAYS]);
                    relays.send(0)?;
                }
            }
            ScanEvent::Input => {
                let current = relay.input().ok_or("no input")?.l1_current;
                assert_eq!(current.scaled(), currents(index as u32)[0]);
                inputs[index] += 1;
            }
            event => {
                lost[index] += u32::from(matches!(event, ScanEvent::Lost(_)));
                eprintln!(
                    "{:4.1} s: relay {index} {event}",
                    start.elapsed().as_secs_f64()
                );
            }
        }
    }
    let cpu = thread_cpu()? - cpu_before;
    if opened.contains(&0) || lost[PULLED] == 0 || !scanner.connection(keys[PULLED])?.is_open() {
        return Err("a relay never opened, or the pulled one did not go and come back".into());
    }
    scanner.close()?;

    let healthy = || (0..RELAYS).filter(|relay| *relay != PULLED);
    let fewest = healthy().map(|relay| inputs[relay]).min().unwrap_or(0);
    println!(
        "class1_50_lost {}",
        healthy().map(|relay| lost[relay]).sum::<u32>()
    );
    println!(
        "class1_50_input_share {:.3}",
        f64::from(fewest) / DURATION.div_duration_f64(RPI)
    );
    println!(
        "class1_50_cpu_percent {:.1}",
        100.0 * cpu.div_duration_f64(DURATION)
    );
    Ok(())
}

/// The child's side: serves the relays, and pulls one on a schedule that a line of input starts.
pub fn serve(run: u32) -> Result {
    let start = |relay| -> Result<_> {
        Ok(serve::enip(
            &simulator(relay as u32)?,
            address(run, relay, TCP_PORT),
        )?)
    };
    let mut servers = (0..RELAYS).map(start).collect::<Result<Vec<_>>>()?;
    println!("ready");
    io::stdin().read_line(&mut String::new())?;

    thread::sleep(DURATION / 3);
    drop(servers.remove(PULLED));
    let silence = black_hole(address(run, PULLED, TCP_PORT))?;
    thread::sleep(DURATION / 3);
    drop(silence);
    servers.push(start(PULLED)?);
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}

/// Makes TCP connections to that address hang, as they do to a pulled device, where a closed port
/// would refuse them at once. Linux ignores a SYN while the listener's queue is full.
fn black_hole(address: SocketAddr) -> io::Result<(Socket, TcpStream)> {
    let listener = Socket::new(Domain::IPV4, Type::STREAM, None)?;
    listener.set_reuse_address(true)?;
    listener.bind(&address.into())?;
    listener.listen(0)?;
    Ok((listener, TcpStream::connect(address)?))
}
