//! The class 1 scanner and its PKW channel, beside a model of what the device has sent.
//!
//! The input is that of the newest sound packet. Nothing but zeros goes out before the caller says
//! so and the device has been heard. The watchdog fires. A PKW result comes only from a response to
//! its request, by its deadline, and a PKW request goes out once.

#![no_main]

use std::time::Duration;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use regbus::{
    enip::{Client, Event, Numbering, Pkw, PkwExchange, PkwRead, PkwWrite, ScanSettings, Scanner},
    map::{Alias, ConnectionEntry, Entry, Kind, Setting},
};
use regbus_fuzz::{
    enip::{self, INPUT_ID, OUTPUT_ID},
    link::{Link, Script, Times},
    pick::{self, Damage, Row, TERA},
};

// In milliseconds. The connection's timeout is 16 intervals.
const INTERVAL: u32 = 10;
const TIMEOUT: u32 = 160;
const PKW_TIMEOUT: u32 = 50;

#[derive(Arbitrary, Debug)]
enum Action {
    /// A packet whose PKW words answer the last request, with `data` added by XOR.
    Packet {
        sequence: i8,
        count: i8,
        data: Vec<u8>,
        damage: Damage,
    },
    /// A packet as a sound device sends it, and then one interval.
    Cycle([u8; 4]),
    Pass(u8),
    /// Time goes by with no poll.
    Stall(u8),
    SetOutput(Vec<u8>),
    Run,
    Idle,
    Read(Row),
    Write(Row, Vec<u8>),
    Open,
    Close,
}

enum Pending {
    Read(PkwExchange<PkwRead<Entry>>),
    Write(Box<PkwExchange<PkwWrite<Setting>>>),
}

/// What is known of one connection.
#[derive(Default)]
struct Model {
    /// The newest packet: its sequence number, its count and the input.
    taken: Option<(u32, u16, Vec<u8>)>,
    silence: u32,
    sent: u32,
    may_run: bool,
    request: [u8; 8],
    /// PKW operations that have been started and have not gone out.
    unsent: u32,
    /// With its register, the time that it has taken, and the responses since it began.
    pending: Option<(Pending, u16, u32, Vec<[u8; 8]>)>,
}

struct Rig {
    link: Link<Client>,
    connection: ConnectionEntry,
    scanner: Scanner<ConnectionEntry>,
    model: Model,
}

fuzz_target!(|input: (u8, u32, Times, Vec<Action>)| {
    let (connection, mut sequence, times, actions) = input;
    let name = TERA.connections[usize::from(connection) % TERA.connections.len()].name;
    let connection = TERA.find_connection(name).unwrap();
    let mut rig = Rig {
        link: Link::new(Client::unconnected(), times),
        connection,
        scanner: Scanner::new(connection, ScanSettings::new(millis(INTERVAL)), 1).unwrap(),
        model: Model::default(),
    };
    let pkw = Pkw::new(Numbering::Address).with_timeout(millis(PKW_TIMEOUT));
    let mut count = 0_u16;

    for action in [Action::Open].into_iter().chain(actions) {
        match action {
            Action::Packet {
                sequence: ahead,
                count: more,
                data,
                damage,
            } => {
                (sequence, count) = (
                    sequence.wrapping_add_signed(ahead.into()),
                    count.wrapping_add_signed(more.into()),
                );
                let mut input = rig.input([0; 4]);
                input
                    .iter_mut()
                    .zip(data)
                    .for_each(|(byte, flips)| *byte ^= flips);
                rig.receive(&damage.apply(enip::packet(&INPUT_ID, sequence, count, &input)));
            }
            Action::Cycle(data) => {
                (sequence, count) = (sequence.wrapping_add(1), count.wrapping_add(1));
                rig.receive(&enip::packet(&INPUT_ID, sequence, count, &rig.input(data)));
                rig.pass(INTERVAL);
            }
            Action::Pass(time) => rig.pass(time.into()),
            Action::Stall(time) => rig.tick(time.into()),
            Action::SetOutput(bytes) => {
                let output = pick::setting(connection.output(), &bytes);
                rig.model.may_run |=
                    output.is_some_and(|output| rig.scanner.set_output(output).is_ok());
            }
            Action::Run => rig.model.may_run |= rig.scanner.run().is_ok(),
            Action::Idle => {
                rig.scanner.idle();
                rig.model.may_run = false;
            }
            Action::Read(row) => {
                let started = rig.scanner.start_pkw(pkw.read_entry(row.of(TERA)));
                rig.begin(row, started.ok().map(Pending::Read));
            }
            Action::Write(row, bytes) => {
                let write =
                    pick::setting(row.of(TERA), &bytes).map(|setting| pkw.write_setting(setting));
                let started = write.and_then(|write| rig.scanner.start_pkw(write).ok());
                rig.begin(row, started.map(Box::new).map(Pending::Write));
            }
            Action::Open | Action::Close => {
                let opens = matches!(action, Action::Open);
                let handshake = if opens {
                    rig.scanner.open()
                } else {
                    rig.scanner.close()
                };
                let record = rig.link.run(handshake, Script::sound(), |frame, answer| {
                    enip::reply(frame, answer, 0)
                });
                assert_eq!(
                    (record.result, rig.scanner.is_open()),
                    (Some(Ok(())), opens)
                );
                rig.model = Model::default();
            }
        }
        let expected = rig.model.taken.as_ref().filter(|_| rig.scanner.is_open());
        let input = rig.scanner.input();
        assert_eq!(
            input.as_ref().and_then(|input| input.raw()),
            expected.map(|(.., data)| &data[..])
        );
    }
});

fn millis(count: u32) -> Duration {
    Duration::from_millis(count.into())
}

/// Where an assembly holds its half of the PKW channel.
fn pkw_at(assembly: Entry) -> Option<usize> {
    let (request, response) = TERA.pkw?;
    let Kind::Struct(members) = assembly.descriptor().encoding.kind else {
        return None;
    };
    let halves = [request, response].map(|row| Some(Alias::Same(row)));
    let member = members
        .iter()
        .find(|member| halves.contains(&member.descriptor.alias))?;
    Some(member.byte.into())
}

fn pkw_words(assembly: Entry, data: &[u8]) -> Option<[u8; 8]> {
    data[pkw_at(assembly)?..].first_chunk().copied()
}

impl Rig {
    fn input(&self, data: [u8; 4]) -> Vec<u8> {
        let assembly = self.connection.input();
        let mut input = vec![0; assembly.descriptor().encoding.size.into()];
        if let Some(at) = pkw_at(assembly) {
            input[at..at + 8].copy_from_slice(&[&self.model.request[..4], &data].concat());
        }
        input
    }

    fn begin(&mut self, row: Row, pending: Option<Pending>) {
        if let Some(pending) = pending {
            self.model.pending = Some((pending, row.of(TERA).span().unwrap().first, 0, Vec::new()));
            self.model.unsent += 1;
        }
    }

    fn receive(&mut self, datagram: &[u8]) {
        self.scanner.handle_received(datagram, self.link.now);
        let Some((header, data)) = datagram.split_first_chunk::<20>() else {
            return;
        };
        let sequence = u32::from_le_bytes(*header[10..].first_chunk().unwrap());
        let count = u16::from_le_bytes([header[18], header[19]]);
        let Some(data) = data.get(..self.input([0; 4]).len()) else {
            return;
        };
        let is_sound = datagram.starts_with(&enip::packet(&INPUT_ID, sequence, count, data));
        let data = match &self.model.taken {
            _ if !is_sound => return,
            Some((last, ..)) if sequence.wrapping_sub(*last).cast_signed() <= 0 => return,
            Some((_, last, data)) if *last == count => data.clone(),
            _ => data.to_vec(),
        };
        if let Some((.., responses)) = &mut self.model.pending {
            responses.extend(pkw_words(self.connection.input(), &data));
        }
        (self.model.taken, self.model.silence) = (Some((sequence, count, data)), 0);
    }

    fn tick(&mut self, time: u32) {
        self.link.now = self.link.now + millis(time);
        self.model.silence += time;
    }

    /// Polls whenever the scanner asks for it.
    fn pass(&mut self, mut time: u32) {
        for _ in 0..100 {
            let wait = match self.scanner.poll(self.link.now) {
                Event::Transmit { packet, .. } => {
                    self.model.check_output(self.connection.output(), packet);
                    continue;
                }
                Event::Input | Event::Lost(_) => continue,
                Event::Receive { until } => {
                    assert!(
                        self.model.taken.is_none() || self.model.silence < TIMEOUT,
                        "no watchdog"
                    );
                    self.link.now.until(until).as_millis() as u32
                }
                Event::Closed => time.max(1),
            };
            assert!(wait > 0, "the scanner spins");
            self.check_pkw(wait.min(time));
            self.tick(wait.min(time));
            let Some(left) = time.checked_sub(wait) else {
                return;
            };
            time = left;
        }
        panic!("the scanner spins");
    }

    fn check_pkw(&mut self, wait: u32) {
        let Some((pending, register, age, responses)) = &mut self.model.pending else {
            return;
        };
        let answers = |functions: [u8; 2], words: &[u8; 8]| {
            words[..2] == register.to_le_bytes() && functions.contains(&(words[3] & 0x7F))
        };
        let is_founded = match pending {
            Pending::Read(read) => self.scanner.poll_pkw(read).map(|result| {
                let Ok(reading) = result else { return true };
                // A value of one word is the first data word.
                let word = reading.raw().filter(|raw| {
                    raw.len() == 2 && reading.entry().descriptor().encoding.scalar.size() == 2
                });
                (responses.iter()).any(|words| {
                    answers([0x25, 0x26], words) && word.is_none_or(|word| *word == words[4..6])
                })
            }),
            Pending::Write(write) => (self.scanner.poll_pkw(write)).map(|result| {
                result.is_err() || responses.iter().any(|words| answers([0x2A, 0x2B], words))
            }),
        };
        assert_ne!(is_founded, Some(false), "a result from {responses:?}");
        // It may wait for the request before it, then for the channel to clear, then for its own.
        assert!(*age <= 3 * (PKW_TIMEOUT + INTERVAL), "PKW does not end");
        *age += wait;
        if is_founded.is_some() {
            self.model.pending = None;
        }
    }
}

impl Model {
    fn check_output(&mut self, assembly: Entry, packet: &[u8]) {
        self.sent += 1;
        assert_eq!(
            packet,
            enip::packet(&OUTPUT_ID, self.sent, self.sent as u16, &packet[20..])
        );
        let (header, output) = packet[20..].split_at(4);
        assert_eq!(
            output.len(),
            usize::from(assembly.descriptor().encoding.size)
        );
        let says_run = header == [1, 0, 0, 0];
        assert!(if says_run {
            self.taken.is_some()
        } else {
            header == [0; 4]
        });
        assert!(says_run && self.may_run || output.iter().all(|byte| *byte == 0));

        let request = pkw_words(assembly, output).unwrap_or_default();
        if request != self.request && request != [0; 8] {
            self.unsent = self
                .unsent
                .checked_sub(1)
                .expect("a PKW request went out twice");
        }
        self.request = request;
    }
}
