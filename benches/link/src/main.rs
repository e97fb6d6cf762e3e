//! Benchmarks of regbus on its links. `run` builds and starts them; docs/performance.md has the method.

mod bus_time;
mod child;
mod class1;
mod poll;
mod round_trip;
mod server;
mod shared_bus;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Result {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["round-trip", libmodbus_client] => round_trip::run(libmodbus_client),
        ["bus-time"] => bus_time::run(),
        ["shared-bus"] => {
            let wait = shared_bus::urgent_wait(std::time::Duration::from_millis(7));
            println!("urgent_wait_ms {:.1}", wait.as_secs_f64() * 1000.0);
            println!("healthy_poll_share {:.3}", shared_bus::healthy_poll_share());
            Ok(())
        }
        ["class1"] => class1::run(),
        ["serve-class1", run] => class1::serve(run.parse()?),
        ["poll", devices] => poll::run(devices.parse()?),
        ["serve", devices] => server::serve(devices.parse()?),
        _ => Err(
            "expected `round-trip LIBMODBUS_CLIENT`, `bus-time`, `shared-bus`, `class1` or `poll DEVICES`"
                .into(),
        ),
    }
}

/// One thread, with I/O and time.
fn runtime() -> std::io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
}
