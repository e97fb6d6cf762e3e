#[path = "drivers.rs"]
#[allow(
    clippy::duplicate_mod,
    reason = "the same tests, with the other driver"
)]
mod drivers;
#[path = "multi_drivers.rs"]
#[allow(
    clippy::duplicate_mod,
    reason = "the same tests, with the other driver"
)]
mod multi_drivers;

use regbus::io::asynch as driver;
use tokio::runtime::{Builder, Runtime};

fn wait<T>(call: impl Future<Output = T>) -> T {
    thread_local!(static TOKIO: Runtime = Builder::new_current_thread().enable_all().build().unwrap());
    TOKIO.with(|tokio| tokio.block_on(call))
}

#[tokio::test]
async fn a_multi_scanner_moves_to_a_task_and_its_dropped_calls_lose_no_event() {
    use std::time::Duration;

    use regbus::devices::tesys_tera::{self as tera, TesysTera};
    use regbus::enip::{ScanEvent, ScanSettings};

    let relay = regbus::sim::Simulator::new(TesysTera);
    let server = regbus::io::serve::enip(&relay, "127.0.0.1:0").unwrap();
    let (device, patience) = (server.address(), Duration::from_secs(25));
    let task = tokio::spawn(async move {
        let scanner = driver::MultiScanner::<1>::bind(([127, 0, 0, 1], 0).into());
        let mut scanner = scanner.await.unwrap();
        scanner.set_timing(regbus::Timing::new().with_timeout(patience));
        let settings = ScanSettings::new(Duration::from_millis(25)).with_timeout(patience);
        scanner.add(device, tera::BASIC_OVERLOAD, settings).unwrap();
        let first = loop {
            let call = scanner.next_event(Duration::MAX);
            if let Ok(report) = tokio::time::timeout(Duration::ZERO, call).await {
                break report.unwrap();
            }
        };
        scanner.close().await.unwrap();
        first
    });
    assert!(matches!(task.await.unwrap(), Some((0, ScanEvent::Opened))));
}
