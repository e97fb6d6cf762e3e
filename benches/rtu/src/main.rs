//! Times one RTU read: build the request, check the reply, and sum its words.
//!
//! The peers only encode and decode. regbus goes through its blocking driver, with gaps, deadlines
//! and matching, into typed values. Everyone's unit id, request and reply are hidden from the
//! optimiser, and every sum is checked.

mod server;

use std::convert::Infallible;
use std::hint::black_box;
use std::time::Instant as Stopwatch;

use modbus_core::rtu::{self, Header, RequestAdu};
use regbus::exchange::Instant;
use regbus::io::Arrival;
use regbus::io::blocking::{Bus, Transport};
use regbus::map::{Modbus, Reachable, Readable};
use regbus::modbus::Client;
use rmodbus::{ModbusProto, client::ModbusRequest};

include!(concat!(env!("OUT_DIR"), "/meter.rs"));
include!(concat!(env!("OUT_DIR"), "/sums.rs"));

const ROUNDS: usize = 200;
const READS: u32 = 5000;

/// A line on a virtual clock, whose device answers at once.
struct Line<'a> {
    now: Instant,
    reply: &'a [u8],
    is_asked: bool,
}

impl Transport for Line<'_> {
    type Error = Infallible;

    fn now(&mut self) -> Instant {
        self.now
    }

    fn send(&mut self, request: &[u8]) -> Result<(), Infallible> {
        black_box(request);
        self.is_asked = true;
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, Infallible> {
        if !std::mem::take(&mut self.is_asked) {
            self.now = until;
            return Ok(Arrival::Nothing);
        }
        buffer[..self.reply.len()].copy_from_slice(black_box(self.reply));
        Ok(Arrival::Bytes(self.reply.len()))
    }
}

struct Case {
    address: u16,
    count: u16,
    reply: Vec<u8>,
    sum: u32,
}

impl Case {
    fn new(address: u16, count: u16) -> Self {
        let words: Vec<u16> = (1..=count)
            .map(|index| index.wrapping_mul(40_503))
            .collect();
        let mut reply = vec![1, 3, 2 * count as u8];
        reply.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        reply.extend(rtu::crc16(&reply).to_be_bytes());
        Self {
            address,
            count,
            reply,
            sum: words.into_iter().map(u32::from).sum(),
        }
    }

    /// Nanoseconds for each read in one round.
    #[inline(never)]
    fn time(&self, mut read: impl FnMut(u8, &[u8]) -> u32) -> f64 {
        let start = Stopwatch::now();
        for _ in 0..READS {
            assert_eq!(read(black_box(1), black_box(&self.reply)), self.sum);
        }
        start.elapsed().as_secs_f64() * 1e9 / f64::from(READS)
    }

    fn regbus<S>(&self, selection: S, sum: impl Fn(&S::Value) -> u32) -> f64
    where
        S: Readable<meter::Meter> + Reachable<Modbus> + Copy,
    {
        let line = Line {
            now: Instant::from_micros(black_box(0)),
            reply: &self.reply,
            is_asked: false,
        };
        let mut bus = Bus::new(line, Client::rtu(black_box(19_200)));
        let bus = black_box(&mut bus);
        self.time(|unit, _| sum(&bus.device::<meter::Meter>(unit).read(selection).unwrap()))
    }

    fn modbus_core(&self) -> f64 {
        let mut frame = [0; 256];
        self.time(|slave, reply| {
            let pdu = modbus_core::RequestPdu(modbus_core::Request::ReadHoldingRegisters(
                self.address,
                self.count,
            ));
            let len = rtu::client::encode_request(
                RequestAdu {
                    hdr: Header { slave },
                    pdu,
                },
                &mut frame,
            )
            .unwrap();
            black_box(&frame[..len]);
            match rtu::client::decode_response(reply)
                .unwrap()
                .unwrap()
                .pdu
                .0
                .unwrap()
            {
                modbus_core::Response::ReadHoldingRegisters(words) => {
                    words.into_iter().map(u32::from).sum()
                }
                other => panic!("{other:?}"),
            }
        })
    }

    fn rmodbus(&self) -> f64 {
        let (mut frame, mut words) = (
            heapless::Vec::<u8, 256>::new(),
            heapless::Vec::<u16, 125>::new(),
        );
        self.time(|unit, reply| {
            let mut request = ModbusRequest::new(unit, ModbusProto::Rtu);
            request
                .generate_get_holdings(self.address, self.count, &mut frame)
                .unwrap();
            black_box(&frame);
            words.clear();
            request.parse_u16(reply, &mut words).unwrap();
            words.iter().copied().map(u32::from).sum()
        })
    }

    /// The best round of each. They take turns, so that a busy moment hits all alike.
    fn compare(&self, regbus: impl Fn(&Self) -> f64) {
        let rounds = (0..ROUNDS).map(|_| [regbus(self), self.modbus_core(), self.rmodbus()]);
        let best =
            rounds.reduce(|best, round| [0, 1, 2].map(|index| best[index].min(round[index])));
        let ([ours, modbus_core, rmodbus], count) = (best.unwrap(), self.count);
        eprintln!(
            "{count} registers: regbus {ours:.1} ns, modbus-core {modbus_core:.1} ns, rmodbus {rmodbus:.1} ns"
        );
        println!("rtu_{count}_vs_modbus_core {:.2}", ours / modbus_core);
        if count == 10 {
            println!("rtu_{count}_vs_rmodbus {:.2}", ours / rmodbus);
        }
    }
}

fn main() {
    Case::new(0, 1).compare(|case| case.regbus(meter::SINGLE, |value| value.scaled().into()));
    Case::new(100, 10).compare(|case| case.regbus(meter::SHORT, sum_short));
    Case::new(200, 125).compare(|case| case.regbus(meter::LONG, sum_long));
    server::compare();
}
