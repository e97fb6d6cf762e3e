//! One link for many callers, on which an urgent call goes next. There is no I/O here.
//!
//! A caller keeps its operation, and puts one request at a time into a bounded [`Queue`]. The
//! [`Scheduler`] lends the link's one client to those requests, an attempt at a time. So an urgent
//! call goes between the requests of a long read, and between another unit's retries.
//!
//! Most programs get all of this from a [`SharedBus`](crate::io::asynch::SharedBus), whose
//! runner is the loop below. For an event loop of your own, poll each call and then the scheduler:
//!
//! ```
//! use core::{convert::Infallible, pin::pin, task::{Context, Poll, Waker}};
//! use regbus::devices::n700::{self, N700};
//! use regbus::exchange::{Instant, Machine};
//! use regbus::schedule::{Duty, Queue, Scheduler};
//! use regbus::{Target, io::asynch::SharedBus, modbus::Client, quantity};
//!
//! let queue: Queue<_, Infallible, 4, 2> = Queue::new();
//! let mut client = Client::rtu(9600);
//! let mut scheduler = Scheduler::new(&queue, &mut client);
//!
//! let mut bus = SharedBus::new(&queue);
//! let mut call = pin!(bus.run(Target::<N700>::new(1).read(n700::OUTPUT_FREQUENCY)));
//! let mut now = Instant::from_micros(0);
//! let frequency = loop {
//!     if let Poll::Ready(result) = call.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
//!         break result?;
//!     }
//!     match scheduler.poll(&mut client, now) {
//!         Duty::Transmit(frame) => {
//!             assert_eq!(frame, [0x01, 0x03, 0x01, 0x01, 0x00, 0x01, 0xD4, 0x36]);
//!             client.handle_sent(now);
//!             client.handle_received(&[0x01, 0x03, 0x02, 0x17, 0x70, 0xB6, 0x50], now);
//!         }
//!         Duty::Receive { until } | Duty::Idle { until } => now = until,
//!         Duty::Reconnect | Duty::Discard => {}
//!     }
//! };
//! assert_eq!(frequency, quantity!(60 Hz));
//! # Ok::<(), regbus::Error>(())
//! ```

mod caller;
mod latest;
mod listener;
mod loan;
mod lock;
mod order;
mod periodic;
mod queue;
mod scheduler;
mod seat;
mod slot;
mod state;
mod time;
mod units;

pub use caller::Caller;
pub use latest::{Latest, Sample};
pub use queue::{Queue, QueueRef};
pub use scheduler::{Duty, Scheduler};
pub use seat::Seat;
pub use units::{Backoff, Event};

pub(crate) use {listener::Listener, periodic::read_every, scheduler::Next};
#[cfg(feature = "tcp")]
pub(crate) use {lock::Lock, queue::Sealed, state::State};
