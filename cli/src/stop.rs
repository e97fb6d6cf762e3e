//! Ctrl-C and SIGTERM, for the commands that run until then, and for those that must say how far they came.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{process, thread};

use crate::failure::{Failure, Outcome};
use crate::output;

/// How long a command gets to close its ports, before the process ends without it.
const GRACE: Duration = Duration::from_millis(500);

/// A signal is the command's ordinary end, with status 0.
pub struct Stop(Receiver<()>);

impl Stop {
    pub fn on_signal() -> Outcome<Self> {
        let (sender, receiver) = mpsc::channel();
        handle(move || {
            // If nobody listens, the command is ending already.
            let _ = sender.send(());
            thread::sleep(GRACE);
            process::exit(0);
        })?;
        Ok(Self(receiver))
    }

    /// Waits for a signal, at most that long. Returns whether one came.
    pub fn wait(&self, time: Duration) -> bool {
        self.0.recv_timeout(time).is_ok()
    }
}

/// A signal is a failure, with status 1. Once the command has begun to change something, it alone
/// decides when to end, so that it can account for the request that is under way.
pub struct Interrupt(Arc<Mutex<State>>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    EndsAtOnce,
    Deferred,
    HasCome,
}

impl Interrupt {
    /// Until [`defer`](Self::defer), a signal ends the process at once, with `account` as its last words.
    pub fn on_signal(account: &'static str) -> Outcome<Self> {
        let state = Arc::new(Mutex::new(State::EndsAtOnce));
        let handler = Self(Arc::clone(&state));
        handle(move || {
            // The lock is held to the end, so that the command cannot begin while the process exits.
            let mut state = handler.state();
            if *state == State::EndsAtOnce {
                output::note(format_args!("\nerror: interrupted\n{account}"));
                process::exit(1);
            }
            *state = State::HasCome;
        })?;
        Ok(Self(state))
    }

    /// From here on, a signal only shows in [`has_come`](Self::has_come).
    pub fn defer(&self) {
        *self.state() = State::Deferred;
    }

    pub fn has_come(&self) -> bool {
        *self.state() == State::HasCome
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn handle(handler: impl FnMut() + Send + 'static) -> Outcome {
    ctrlc::set_handler(handler)
        .map_err(|error| Failure::Failed(format!("cannot catch Ctrl-C: {error}")))
}
