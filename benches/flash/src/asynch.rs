//! The programs on the async driver, with an executor that polls without pause.

use core::convert::Infallible;
use core::future::poll_fn;
use core::pin::pin;
use core::task::{Context, Poll, Waker};
use core::time::Duration;

use regbus::exchange::Instant;
use regbus::io::asynch::{Bus, Clock, Uart};
use regbus::modbus::{Client, Rtu};

use crate::{Port, Timer};

crate::programs::programs!([async] [.await]);

pub type Line<const N: usize> = Bus<Uart<Port, Timer>, Client<Rtu, N>>;

#[inline(always)]
pub const fn line<const N: usize>() -> Line<N> {
    Bus::new(Uart::new(Port, Timer), Client::new(Rtu::new(9600)))
}

#[inline(always)]
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(value) = future
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
        {
            return value;
        }
    }
}

fn until(mut is_done: impl FnMut() -> bool) -> impl Future<Output = ()> {
    poll_fn(move |_| {
        if is_done() {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    })
}

impl Clock for Timer {
    fn now(&mut self) -> Instant {
        Self::read()
    }

    fn sleep(&mut self, duration: Duration) -> impl Future<Output = ()> {
        let end = Self::read() + duration;
        until(move || Self::read().has_reached(end))
    }
}

impl embedded_io_async::Read for Port {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        until(Self::has_byte).await;
        Ok(Self::take(buffer))
    }
}

impl embedded_io_async::Write for Port {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        until(|| !Self::is_sending()).await;
        Ok(Self::give(bytes))
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        until(|| !Self::is_sending()).await;
        Ok(())
    }
}
