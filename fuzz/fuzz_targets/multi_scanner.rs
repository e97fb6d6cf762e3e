//! The scanner of many connections: two devices that do anything, beside one that is sound.
//!
//! The sound one is never lost, and gets each packet on time. A connection takes outputs exactly
//! while the events say that it is open, and nothing but zeros goes out on it until the caller has
//! set one. Closing ends, whatever came before.

#![no_main]

use std::{net::SocketAddr, time::Duration};

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use regbus::{
    Timing,
    enip::{ConnectionKey, MultiScanner, ScanEvent, ScanSettings, ScanStep},
    exchange::Instant,
    map::ConnectionEntry,
};
use regbus_fuzz::{
    enip::{self, INPUT_ID},
    link::Answer,
    pick::{self, Damage, TERA},
};

const INTERVAL: Duration = Duration::from_millis(10);
const SOUND: usize = 2;

#[derive(Arbitrary, Debug)]
enum Action {
    Connected,
    Disconnect,
    Reply(Answer),
    /// All that a sound device does next: it connects, replies and sends a packet.
    Serve,
    Packet(Damage),
    Pass(u8),
    SetOutput,
    Idle,
    Close,
    Reopen,
}

#[derive(Default)]
struct Device {
    is_connecting: bool,
    is_connected: bool,
    request: Option<Vec<u8>>,
    sequence: u32,
    is_open: bool,
    may_run: bool,
    sent_at: Option<Instant>,
}

struct Rig {
    scanner: MultiScanner<3>,
    keys: [ConnectionKey<ConnectionEntry>; 3],
    devices: [Device; 3],
    now: Instant,
}

fuzz_target!(|input: (u32, Vec<(bool, Action)>)| {
    let mut scanner = MultiScanner::new(1);
    scanner.set_timing(Timing::new().with_timeout(5 * INTERVAL));
    scanner.set_reopen_delay(2 * INTERVAL);
    let connection = TERA.find_connection("basic_motor_starter").unwrap();
    let keys = [0, 1, 2].map(|host| {
        let device = SocketAddr::from(([127, 0, 1, host], 44818));
        (scanner.add(device, connection, ScanSettings::new(INTERVAL))).unwrap()
    });
    let mut rig = Rig {
        scanner,
        keys,
        devices: Default::default(),
        now: Instant::from_micros(input.0),
    };
    rig.pass(Duration::ZERO);
    for (is_second, action) in input.1 {
        rig.act(is_second.into(), action);
        rig.pass(Duration::ZERO);
        for (key, device) in rig.keys.iter().zip(&rig.devices) {
            assert_eq!(
                rig.scanner.connection(*key).unwrap().is_open(),
                device.is_open
            );
        }
    }

    // A damaged reply can give a connection a timeout of ten minutes, so the clock runs on unwatched.
    rig.scanner.close();
    for _ in 0..50 {
        while !matches!(rig.scanner.poll(rig.now), ScanStep::Wait { .. }) {}
        rig.now = rig.now + Duration::from_secs(60);
    }
    assert!(rig.scanner.is_closed());
});

impl Rig {
    fn act(&mut self, index: usize, action: Action) {
        let (key, device) = (self.keys[index], &mut self.devices[index]);
        let mut connection = self.scanner.connection(key).unwrap();
        match action {
            Action::Connected if device.is_connecting => {
                (device.is_connecting, device.is_connected) = (false, true);
                self.scanner.handle_connected(index);
            }
            Action::Connected => {}
            Action::Disconnect => {
                (device.is_connecting, device.is_connected, device.request) = (false, false, None);
                self.scanner.handle_disconnect(index);
            }
            Action::Reply(answer) => {
                let reply = (device.request.take()).map(|frame| enip::reply(&frame, &answer, 0));
                (self.scanner).handle_received(index, &reply.unwrap_or_default(), self.now);
            }
            Action::Serve => {
                self.act(index, Action::Connected);
                self.act(index, Action::Reply(Answer::default()));
                self.act(index, Action::Packet(Damage::default()));
            }
            Action::Packet(damage) => {
                device.sequence += 1;
                let packet = enip::packet(&INPUT_ID, device.sequence, device.sequence as u16, &[0]);
                (self.scanner).handle_datagram(&damage.apply(packet), key.device().ip(), self.now);
            }
            Action::Pass(millis) => self.pass(Duration::from_millis(millis.into())),
            Action::SetOutput => {
                let assembly = TERA.find("basic_motor_starter_output").unwrap();
                let result = connection.set_output(pick::setting(assembly, &[1]).unwrap());
                assert_eq!(result.is_ok(), device.is_open);
                device.may_run = device.is_open;
            }
            Action::Idle => {
                connection.idle();
                device.may_run = false;
            }
            Action::Close | Action::Reopen => {
                match action {
                    Action::Close => connection.close(),
                    _ => connection.reopen(),
                }
                (device.is_open, device.may_run) = (false, false);
            }
        }
    }

    /// Polls whenever the scanner asks for it, and has the sound device answer at once.
    fn pass(&mut self, time: Duration) {
        let (end, mut steps) = (self.now + time, 0);
        loop {
            steps += 1;
            assert!(steps < 100, "the scanner spins");
            let index = match self.scanner.poll(self.now) {
                ScanStep::Transmit { packet, to } => {
                    let index =
                        (self.keys.iter().position(|it| it.device().ip() == to.ip())).unwrap();
                    let device = &mut self.devices[index];
                    assert!(
                        device.may_run || packet[24] == 0,
                        "a motor starts by itself"
                    );
                    let last = device.sent_at.replace(self.now);
                    assert!(index != SOUND || last.is_none_or(|at| at + INTERVAL == self.now));
                    index
                }
                ScanStep::Connect { index, .. } => self.reset(index, true),
                ScanStep::Abort { index } | ScanStep::Disconnect { index } => {
                    self.reset(index, false)
                }
                ScanStep::Write { index, bytes } => {
                    assert!(self.devices[index].is_connected);
                    self.devices[index].request = Some(bytes.to_vec());
                    index
                }
                ScanStep::Event {
                    event: ScanEvent::Input,
                    index,
                } => {
                    assert!(self.devices[index].is_open);
                    continue;
                }
                ScanStep::Event { index, event } => {
                    let device = &mut self.devices[index];
                    assert_eq!(device.is_open, matches!(event, ScanEvent::Lost(_)));
                    (device.is_open, device.may_run) = (event == ScanEvent::Opened, false);
                    assert!(index != SOUND || device.is_open);
                    continue;
                }
                ScanStep::Wait { until } if end.has_reached(until) => {
                    if until != self.now {
                        (self.now, steps) = (until, 0);
                    }
                    continue;
                }
                ScanStep::Wait { .. } => return self.now = end,
            };
            if index == SOUND {
                self.act(SOUND, Action::Serve);
            }
        }
    }

    fn reset(&mut self, index: usize, is_connecting: bool) -> usize {
        let device = &mut self.devices[index];
        (device.is_connecting, device.is_connected, device.request) = (is_connecting, false, None);
        index
    }
}
