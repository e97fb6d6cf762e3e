//! A shared bus as a firmware has it: in statics, with small buffers, and with no allocation.

use std::{
    convert::Infallible,
    future::pending,
    pin::pin,
    task::{Context, Waker},
    time::Duration,
};

use regbus::devices::n700::{self, N700, RunCommand};
use regbus::io::Arrival;
use regbus::io::asynch::{Bus, SharedBus, Transport};
use regbus::modbus::{Client, Rtu, crc16};
use regbus::schedule::{Latest, Queue};
use regbus::{Target, exchange::Instant, quantity};

/// A drive that echoes each write, and runs at 60 Hz.
#[derive(Default)]
struct Drive {
    now: Instant,
    reply: [u8; 8],
    len: usize,
}

impl Transport for Drive {
    type Error = Infallible;

    fn now(&mut self) -> Instant {
        self.now
    }

    async fn send(&mut self, request: &[u8]) -> Result<(), Infallible> {
        let body = if request[1] == 3 {
            &[1, 3, 2, 0x17, 0x70]
        } else {
            &request[..6]
        };
        self.len = body.len() + 2;
        self.reply[..body.len()].copy_from_slice(body);
        self.reply[body.len()..self.len].copy_from_slice(&crc16(body).to_le_bytes());
        Ok(())
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, Infallible> {
        if self.len == 0 {
            self.now = until;
            return Ok(Arrival::Nothing);
        }
        buffer[..self.len].copy_from_slice(&self.reply[..self.len]);
        Ok(Arrival::Bytes(std::mem::take(&mut self.len)))
    }
}

#[test]
fn allocates_nothing() {
    static QUEUE: Queue<Client<Rtu, { N700::LONGEST_RTU_FRAME }>, Infallible, 4, 2> = Queue::new();
    let frequency = Latest::new(|| Duration::ZERO);

    let allocations = allocation_counter::measure(|| {
        let client = Client::new(Rtu::new(9600));
        let (bus, runner) = Bus::new(Drive::default(), client).share_through(&QUEUE);
        let mut runner = pin!(runner.run(|_| pending()));
        let (interval, drive) = (Duration::from_secs(1), Target::<N700>::new(1));
        let reads = bus.read_every_into(interval, drive, n700::OUTPUT_FREQUENCY, &frequency);
        let mut reads = pin!(reads);
        let mut stop = pin!(async {
            let mut bus = SharedBus::new(&QUEUE).urgent();
            bus.target(drive)
                .write(n700::RUN_COMMAND, RunCommand::Stop)
                .await
        });

        let context = &mut Context::from_waker(Waker::noop());
        let is_stopped = (0..4).any(|_| {
            stop.as_mut().poll(context).map(Result::unwrap).is_ready()
                || runner.as_mut().poll(context).is_ready()
        });
        assert!(is_stopped);
        for _ in 0..4 {
            assert!(reads.as_mut().poll(context).is_pending());
            assert!(runner.as_mut().poll(context).is_pending());
        }
        assert_eq!(frequency.get().unwrap().fresh().unwrap(), quantity!(60 Hz));
    });
    assert_eq!(allocations.count_total, 0);
}
