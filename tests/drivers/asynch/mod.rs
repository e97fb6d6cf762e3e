#[path = "../both/mod.rs"]
mod both;
mod cancel;
#[cfg(target_os = "linux")]
mod dropped;
mod spawn;

use regbus::io::asynch as driver;
use tokio::runtime::{Builder, Runtime};

/// Runs one call. Between calls the runtime stands still, and learns nothing of what comes.
fn wait<T>(call: impl Future<Output = T>) -> T {
    thread_local! {
        static RUNTIME: Runtime = Builder::new_current_thread().enable_all().build().unwrap();
    }
    RUNTIME.with(|runtime| runtime.block_on(call))
}
