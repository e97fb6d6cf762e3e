//! How the blocking and the async TCP servers take in clients.

use core::time::Duration;

/// How long a connection can go without a reply before it loses its place to a new client.
pub(super) const IDLE_LIMIT: Duration = Duration::from_secs(10);

/// The pause after `accept` fails, as it does while the process is out of file descriptors.
pub(super) const ACCEPT_BACK_OFF: Duration = Duration::from_millis(50);
