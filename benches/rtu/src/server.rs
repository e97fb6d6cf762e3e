//! Times a server's answer to an RTU read of 10 registers: from the request's bytes to the reply's.
//!
//! rmodbus is given one whole frame, and copies words from an array. regbus also finds the frame,
//! keeps the gap, and checks access to ten typed rows among 136. Every reply is checked.

use std::hint::black_box;

use modbus_core::rtu::crc16;
use regbus::exchange::Instant;
use regbus::modbus::Rtu;
use regbus::server::{LocalDevice, Server, Step};
use regbus::units::Hertz;
use rmodbus::ModbusProto;
use rmodbus::server::{ModbusFrame, storage::ModbusStorage};

use crate::{Case, ROUNDS, meter};

pub fn compare() {
    let case = Case::new(100, 10);
    let mut request = vec![1, 3, 0, 100, 0, 10];
    request.extend(crc16(&request).to_be_bytes());
    let (words, _) = case.reply[3..23].as_chunks();
    let words: [u16; 10] = std::array::from_fn(|index| u16::from_be_bytes(words[index]));

    let mut device = LocalDevice::<meter::Meter>::new(1, ());
    macro_rules! set {
        ($($row:ident)*) => {
            let mut values = words.map(Hertz::hundredths).into_iter();
            $(device.state_mut().set(meter::$row, values.next().unwrap()).unwrap();)*
        };
    }
    set!(SHORT_R0 SHORT_R1 SHORT_R2 SHORT_R3 SHORT_R4 SHORT_R5 SHORT_R6 SHORT_R7 SHORT_R8 SHORT_R9);
    let mut server = Server::new(Rtu::new(black_box(19_200)));
    let mut regbus = || {
        case.time(|_, expected| {
            let (server, device) = black_box((&mut server, &mut device));
            let [start, later] = black_box([0, 5000]).map(Instant::from_micros);
            assert_eq!(server.handle_received(black_box(&request), start), 8);
            assert!(matches!(server.poll(device, start), Step::Receive { .. }));
            assert_eq!(server.poll(device, later), Step::Transmit(expected));
            case.sum
        })
    };

    let mut storage = ModbusStorage::<0, 0, 0, 325>::new();
    storage.holdings[100..110].copy_from_slice(&words);
    let mut reply = heapless::Vec::<u8, 256>::new();
    let mut rmodbus = || {
        case.time(|unit, expected| {
            let request = black_box(&request);
            let mut frame = ModbusFrame::new(unit, request, ModbusProto::Rtu, &mut reply);
            frame.parse().unwrap();
            frame.process_read(black_box(&storage)).unwrap();
            frame.finalize_response().unwrap();
            assert_eq!(reply, expected);
            case.sum
        })
    };

    let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
    for _ in 0..ROUNDS {
        (ours, theirs) = (ours.min(regbus()), theirs.min(rmodbus()));
    }
    eprintln!("serving 10 registers: regbus {ours:.1} ns, rmodbus {theirs:.1} ns");
    println!("server_vs_rmodbus {:.2}", ours / theirs);
}
