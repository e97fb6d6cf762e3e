//! A UART with true wire time that behaves as embassy-rp 0.10's `BufferedUart` does.
//!
//! Its `flush` ends while the request is still in the FIFO. After a framing error it shows nothing
//! that it receives, until the next `write`.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::rc::Rc;
use std::time::Duration;

use regbus::exchange::Instant;
use regbus::io::{DirectionPin, asynch, blocking};
use tokio::task::yield_now;

use crate::device::Device;

/// Ten bits at 9600 baud, in microseconds.
pub const CHARACTER: u32 = 1042;
/// How far the clock moves whenever the driver waits.
const STEP: u32 = 250;

#[derive(Default)]
pub struct Line {
    pub device: Device,
    /// So many of the next replies have a glitch before them.
    pub glitches: u32,
    pub echoes: bool,
    /// How long after the end of each request the pin dropped.
    pub pin_lags: Vec<i64>,
    now: u32,
    /// The request in the FIFO, and when its last bit will have left.
    fifo: Vec<u8>,
    sent_by: u32,
    masked: Vec<u8>,
    receiver: VecDeque<(u32, u8)>,
}

impl Line {
    fn receive_from(&mut self, start: u32, bytes: &[u8]) {
        let times = (1..).map(|count| start + count * CHARACTER);
        self.receiver.extend(times.zip(bytes.iter().copied()));
    }

    fn step(&mut self) {
        self.now += STEP;
        if self.fifo.is_empty() || self.now < self.sent_by {
            return;
        }
        let reply = self.device.hear(&std::mem::take(&mut self.fifo));
        if self.glitches > 0 {
            (self.glitches, self.masked) = (self.glitches - 1, reply);
        } else {
            self.receive_from(self.sent_by + CHARACTER * 7 / 2, &reply);
        }
    }

    fn is_ready(&self) -> bool {
        self.receiver.front().is_some_and(|(at, _)| *at <= self.now)
    }

    fn read(&mut self, buffer: &mut [u8]) -> usize {
        assert!(self.is_ready(), "this read would block");
        buffer[0] = self.receiver.pop_front().unwrap().1;
        1
    }

    fn write(&mut self, bytes: &[u8]) -> usize {
        let now = self.now;
        let released = self.masked.drain(..).map(|byte| (now, byte));
        self.receiver.extend(released);
        if self.echoes {
            self.receive_from(now, bytes);
        }
        (self.fifo, self.sent_by) = (bytes.to_vec(), now + CHARACTER * bytes.len() as u32);
        bytes.len()
    }
}

/// The port, the pin and the clock in one.
#[derive(Clone, Default)]
pub struct Buffered(Rc<RefCell<Line>>);

impl Buffered {
    pub fn line(&self) -> RefMut<'_, Line> {
        self.0.borrow_mut()
    }
}

impl DirectionPin for Buffered {
    /// What is still in the FIFO when the pin drops never reaches the device.
    fn set_sending(&mut self, sending: bool) {
        let line = &mut *self.line();
        if !sending && line.sent_by > 0 {
            line.pin_lags
                .push(i64::from(line.now) - i64::from(line.sent_by));
            line.fifo.clear();
        }
    }
}

impl embedded_io::ErrorType for Buffered {
    type Error = Infallible;
}

impl embedded_io::ReadReady for Buffered {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(self.line().is_ready())
    }
}

impl embedded_io::Read for Buffered {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        Ok(self.line().read(buffer))
    }
}

impl embedded_io::Write for Buffered {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(self.line().write(bytes))
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl embedded_io_async::Read for Buffered {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        while !self.line().is_ready() {
            yield_now().await;
        }
        Ok(self.line().read(buffer))
    }
}

impl embedded_io_async::Write for Buffered {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(self.line().write(bytes))
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl blocking::Clock for Buffered {
    fn now(&mut self) -> Instant {
        Instant::from_micros(self.line().now)
    }

    fn idle(&mut self, _: Instant) {
        self.line().step();
    }
}

impl asynch::Clock for Buffered {
    fn now(&mut self) -> Instant {
        blocking::Clock::now(self)
    }

    async fn sleep(&mut self, duration: Duration) {
        for _ in 0..duration.as_micros().div_ceil(STEP.into()) {
            self.line().step();
            yield_now().await;
        }
    }
}
