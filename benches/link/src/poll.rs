//! One tokio thread reads the metering block of many devices, each as fast as it answers.

use std::{
    fs,
    net::SocketAddr,
    time::{Duration, Instant},
};

use regbus::{
    Timing,
    devices::tesys_tera::{self as tera, TesysTera},
    io::asynch::{Bus, Tcp},
    modbus::{self, Client},
};
use tokio::task::JoinSet;

use crate::{
    Result,
    server::{Devices, UNIT, currents},
};

const DURATION: Duration = Duration::from_secs(5);

/// With no retries, so that a lost reply fails the run.
const TIMING: Timing = Timing::new().with_retries(0).with_timeout(DURATION);

type TcpBus = Bus<Tcp, Client<modbus::Tcp>>;

pub fn run(count: u32) -> Result {
    let devices = Devices::start(count)?;
    crate::runtime()?.block_on(measure(&devices.addresses))
}

async fn measure(addresses: &[SocketAddr]) -> Result {
    let count = addresses.len();
    let memory_before = status_kib("RssAnon:")?;
    let mut tasks = JoinSet::new();
    let mut buses = Vec::with_capacity(count);
    for address in addresses {
        buses.push(TcpBus::tcp(address).await?.with_timing(TIMING));
    }

    let (start, cpu_before) = (Instant::now(), thread_cpu()?);
    for (device, bus) in (0..).zip(buses) {
        tasks.spawn(poll(bus, currents(device)[0], start + DURATION));
    }
    tokio::time::sleep(DURATION / 2).await;
    let memory = status_kib("RssAnon:")? - memory_before;
    let reads = tasks.join_all().await.into_iter().sum::<Result<u32>>()?;
    let (elapsed, cpu) = (start.elapsed(), thread_cpu()? - cpu_before);

    let per_second = f64::from(reads) / elapsed.as_secs_f64();
    println!("poll_{count}_reads_per_second {per_second:.0}");
    println!(
        "poll_{count}_cpu_us_per_read {:.1}",
        cpu.as_secs_f64() * 1e6 / f64::from(reads)
    );
    println!("poll_{count}_bytes_per_device {}", memory * 1024 / count);
    println!("poll_{count}_peak_rss_kib {}", status_kib("VmHWM:")?);
    Ok(())
}

/// Returns how many reads it made.
async fn poll(mut bus: TcpBus, l1_current: u32, until: Instant) -> Result<u32> {
    let mut reads = 0;
    while Instant::now() < until {
        let metering = bus.device::<TesysTera>(UNIT).read(tera::METERING).await?;
        assert_eq!(
            std::hint::black_box(metering).l1_current.scaled(),
            l1_current
        );
        reads += 1;
    }
    assert!(reads > 0, "a device was starved");
    Ok(reads)
}

fn status_kib(key: &str) -> Result<usize> {
    let status = fs::read_to_string("/proc/self/status")?;
    first_number(
        status
            .split_once(key)
            .ok_or("no such line in the status")?
            .1,
    )
}

/// User and system time.
pub fn thread_cpu() -> Result<Duration> {
    let nanos = first_number(&fs::read_to_string("/proc/thread-self/schedstat")?)?;
    Ok(Duration::from_nanos(nanos as u64))
}

fn first_number(text: &str) -> Result<usize> {
    Ok(text.split_whitespace().next().unwrap_or_default().parse()?)
}
