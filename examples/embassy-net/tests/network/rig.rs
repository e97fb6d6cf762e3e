//! Two embassy-net stacks on one cable and a virtual clock: a firmware, and a simulated drive behind
//! Modbus TCP. No frame leaves the process.

use std::{
    cell::Cell,
    pin::{Pin, pin},
    sync::{Mutex, PoisonError},
    task::{Context, Poll, Waker},
};

use embassy_net::{
    Config, Ipv4Address, Ipv4Cidr, Stack, StackResources, StaticConfigV4, tcp::TcpSocket,
};
use embassy_time::{Duration, Instant, MockDriver};
use regbus::{
    devices::n700::N700,
    io::asynch::Bus,
    modbus::{self, Client},
    sim::Simulator,
};
use regbus_example_embassy_net::Tcp;

use crate::cable::{Cable, End};

// Addresses that are reserved for documentation.
const FIRMWARE: Ipv4Address = Ipv4Address::new(192, 0, 2, 1);
pub const DEVICE: Ipv4Address = Ipv4Address::new(192, 0, 2, 2);

type Task = Pin<Box<dyn Future<Output = ()>>>;

pub struct Rig {
    pub cable: &'static Cable,
    pub drive: Simulator<N700>,
    /// How many connections the device has accepted, and how many of those it still holds.
    pub accepted: Cell<u32>,
    pub held: Cell<u32>,
    firmware: Stack<'static>,
}

impl Rig {
    pub fn socket(&self) -> TcpSocket<'static> {
        socket(self.firmware)
    }

    pub fn bus(&self, port: u16) -> Bus<Tcp<'static>, Client<modbus::Tcp>> {
        Bus::new(Tcp::new(self.socket(), (DEVICE, port)), Client::tcp())
    }
}

/// Runs `test` beside a device that holds so many connections.
pub fn run(connections: usize, test: impl AsyncFnOnce(&Rig)) {
    // Embassy has one clock for the whole process.
    static CLOCK: Mutex<()> = Mutex::new(());
    let _turn = CLOCK.lock().unwrap_or_else(PoisonError::into_inner);
    MockDriver::get().reset();

    let (cable, mut tasks) = (&*leak(Cable::default()), vec![]);
    let device = stack(End(cable, 1), DEVICE, &mut tasks);
    let rig = &*leak(Rig {
        cable,
        drive: Simulator::new(N700),
        accepted: Cell::new(0),
        held: Cell::new(0),
        firmware: stack(End(cable, 0), FIRMWARE, &mut tasks),
    });
    tasks.extend((0..connections).map(|_| Box::pin(serve(socket(device), rig)) as Task));

    let (mut test, mut context) = (pin!(test(rig)), Context::from_waker(Waker::noop()));
    while test.as_mut().poll(&mut context).is_pending() {
        for task in &mut tasks {
            assert_eq!(task.as_mut().poll(&mut context), Poll::Pending);
        }
        MockDriver::get().advance(Duration::from_millis(1));
        assert!(Instant::now().as_secs() < 100, "the test hangs");
    }
}

fn leak<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

fn stack(end: End, address: Ipv4Address, tasks: &mut Vec<Task>) -> Stack<'static> {
    let config = Config::ipv4_static(StaticConfigV4 {
        address: Ipv4Cidr::new(address, 24),
        gateway: None,
        dns_servers: Default::default(),
    });
    let resources = leak(StackResources::<4>::new());
    let (stack, mut runner) = embassy_net::new(end, config, resources, end.1 as u64);
    tasks.push(Box::pin(async move { runner.run().await }));
    stack
}

fn socket(stack: Stack<'static>) -> TcpSocket<'static> {
    TcpSocket::new(stack, leak([0; 512]), leak([0; 512]))
}

/// Serves one connection after another. It never gives up a silent one, so a request that is
/// retransmitted, however late, is carried out.
async fn serve(mut socket: TcpSocket<'static>, rig: &Rig) {
    let mut buffer = [0; 260];
    loop {
        socket.accept(502).await.unwrap();
        rig.accepted.update(|count| count + 1);
        rig.held.update(|count| count + 1);
        // Each request comes in one segment. Its MBAP header has the length at 4, and the unit at 6.
        while let Ok(len @ 1..) = socket.read(&mut buffer).await {
            if let Some(pdu) = rig.drive.answer(&buffer[7..len]) {
                let header = [&buffer[..4], &[0, pdu.len() as u8 + 1, buffer[6]]].concat();
                socket.write(&[header, pdu].concat()).await.unwrap();
            }
        }
        rig.held.update(|count| count - 1);
        socket.abort();
        socket.flush().await.unwrap();
    }
}
