//! What each device serves and refuses. The codes are those of its manual and of the standard.

use regbus::devices::dv51::{self, Dv51};
use regbus::devices::fda7000::{self, Fda7000};
use regbus::devices::n700::{self, N700};
use regbus::devices::tesys_tera::{self, TesysTera};
use regbus::io::blocking::Bus;
use regbus::map::Order;
use regbus::sim::{Line, Responder, Simulator};
use regbus::{Target, quantity};

use crate::common::{hex, rtu};
use crate::{answers, bus};

#[test]
fn the_n700_is_silent_about_what_it_refuses() {
    let drive = Simulator::new(N700);
    answers(
        &drive,
        "03 0101 0008",
        &format!("03 10 {}", "0000".repeat(8)),
    );
    answers(&drive, "03 0101 0009", "");
    answers(&drive, "03 0002 0001", "");
    answers(&drive, "10 020C 0001 02 0064", "");
    assert_eq!(drive.get(n700::ACCELERATION_TIME), quantity!(0 s));
}

#[test]
fn the_fda7000_has_four_bytes_to_a_register() {
    let servo = Simulator::new(Fda7000);
    answers(&servo, "03 0064 0001", "03 04 00000015");
    answers(&servo, "06 0064 0003", "86 03");
    answers(&servo, "10 0064 0001 02 0003", "90 03");
    // The high half of an integer is "don't care".
    answers(&servo, "06 0064 ABCD0003", "06 0064 ABCD0003");
    assert_eq!(servo.get(fda7000::MOTOR_ID), 3);
}

#[test]
fn the_fda7000_fills_a_read_that_runs_past_a_group() {
    let servo = Simulator::new(Fda7000);
    answers(&servo, "03 0077 0003", "03 0C 00000000 FFFFFFFF FFFFFFFF");
    answers(&servo, "03 0078 0001", "83 02");
    answers(&servo, "10 0077 0002 08 00000001 00000000", "90 02");
}

#[test]
fn a_vendor_function_needs_its_address_and_payload() {
    let servo = Simulator::new(Fda7000);
    answers(&servo, "47 0898 00000001", "C7 01");
    answers(&servo, "46 0835 00000002", "C6 02");
    answers(&servo, "46 0898 00000002", "C6 03");
    answers(&servo, "46 0898 0001", "C6 03");
    answers(&servo, "06 0898 00000001", "86 02");
    answers(&servo, "03 0834 0001", "83 02");
}

#[test]
fn the_dv51_has_small_limits_and_codes_of_its_own() {
    let drive = Simulator::new(Dv51);
    answers(&drive, "03 0002 0004", "03 08 0000 0002 0000 0000");
    answers(&drive, "03 0002 0005", "83 03");
    answers(&drive, "03 0002 0000", "83 03");
    answers(&drive, "01 0000 0020", "01 04 00800000");
    answers(&drive, "01 0000 0021", "81 03");
    answers(&drive, "03 0005 0002", "83 02");
    answers(&drive, "03 FFFF 0002", "83 02");
    answers(&drive, "04 0002 0001", "84 01");
    answers(&drive, "06 0002 0FA1", "86 21");
    answers(&drive, "06 0003 0001", "86 22");
    answers(&drive, "06 0004 0000", "86 22");
    answers(&drive, "05 0001 0001", "85 03");
    answers(&drive, "0F 0007 0006 01 17", "8F 03");
    answers(&drive, "06 0901 0001", "06 0901 0001");
    answers(&drive, "06 0901 0002", "86 21");
    answers(&drive, "03 0901 0001", "83 02");
}

#[test]
fn function_8_echoes() {
    let drive = Simulator::new(Dv51);
    answers(&drive, "08 0000 A537", "08 0000 A537");
    answers(&drive, "08 0001 0000", "88 01");
    assert_eq!(bus(&drive).run(Target::<Dv51>::new(1).ping(0xA537)), Ok(()));
    answers(&Simulator::new(TesysTera), "08 0000 A537", "88 01");
}

#[test]
fn a_write_is_all_or_nothing() {
    let drive = Simulator::new(Dv51);
    let before = drive.get(dv51::ACCELERATION_TIME);
    answers(&drive, "10 1014 0004 08 00000064 FFFFFFFF", "90 21");
    assert_eq!(drive.get(dv51::ACCELERATION_TIME), before);
    answers(&drive, "0F 0001 0005 02 1F00", "8F 22");
    assert!(!drive.get(dv51::RUN_COMMAND));
}

#[test]
fn part_of_a_value_keeps_the_rest_and_the_whole_must_be_in_range() {
    let drive = Simulator::new(Dv51);
    answers(&drive, "06 1015 93E0", "06 1015 93E0");
    answers(&drive, "06 1014 0004", "06 1014 0004");
    assert_eq!(drive.get(dv51::ACCELERATION_TIME), quantity!(3000 s));
    answers(&drive, "06 1015 93E1", "86 21");
    answers(&drive, "03 1015 0001", "03 02 93E0");
}

#[test]
fn function_23_writes_and_then_reads() {
    let relay = Simulator::new(TesysTera);
    answers(&relay, "17 02BC 0001 09CA 0001 02 0005", "17 02 0005");
    answers(&relay, "17 FFF0 0001 09CA 0001 02 0006", "97 02");
    answers(&relay, "17 02BC 007E 09CA 0001 02 0006", "97 03");
    answers(&relay, "03 02BC 0001", "03 02 0005");
}

#[test]
fn function_23_checks_both_quantities_before_any_address() {
    let relay = Simulator::new(TesysTera);
    answers(&relay, "17 02BC 007E FFFF 0002 04 0000 0000", "97 03");
    answers(&relay, "17 FFFF 0002 09CA 0000 00", "97 03");
    // It writes at most 121 registers.
    for (count, reply) in [(121, "97 02"), (122, "97 03")] {
        let data = "0000".repeat(count);
        let request = format!("17 02BC 0001 FFFF {count:04X} {:02X} {data}", count * 2);
        answers(&relay, &request, reply);
    }
}

#[test]
fn each_byte_order() {
    for (order, wire) in [
        (Order::Abcd, "01020304"),
        (Order::Cdab, "03040102"),
        (Order::Badc, "02010403"),
        (Order::Dcba, "04030201"),
    ] {
        let relay = Simulator::new(TesysTera).with_order(order);
        relay
            .set(tesys_tera::L1_CURRENT, quantity!(16909.060 A))
            .unwrap();
        answers(&relay, "03 157C 0002", &format!("03 04 {wire}"));
        let target = Target::<TesysTera>::new(1).with_order(order);
        let read = bus(&relay).target(target).read(tesys_tera::L1_CURRENT);
        assert_eq!(read.unwrap(), quantity!(16909.060 A));
    }
}

#[test]
fn an_address_offset_moves_every_table() {
    let drive = Simulator::new(Dv51).with_address_offset(-1);
    answers(&drive, "05 0000 FF00", "05 0000 FF00");
    answers(&drive, "06 0001 01F4", "06 0001 01F4");
    answers(&drive, "03 FFFF 0001", "83 02");
    assert!(drive.get(dv51::RUN_COMMAND));
    assert_eq!(drive.get(dv51::FREQUENCY_COMMAND), quantity!(50 Hz));
}

#[test]
fn each_kind_of_device_hears_its_own_broadcast() {
    let (first, second, other) = (
        Simulator::new(N700),
        Simulator::new(N700),
        Simulator::new(Dv51),
    );
    let line = Line::new().with(1, &first).with(2, &second).with(3, &other);

    let mut bus = Bus::simulated(line.clone());
    let mut all = bus.target(Target::<N700>::broadcast());
    all.write(n700::FREQUENCY_COMMAND, quantity!(60 Hz))
        .unwrap();
    assert_eq!(first.get(n700::FREQUENCY_COMMAND), quantity!(60 Hz));
    assert_eq!(second.get(n700::FREQUENCY_COMMAND), quantity!(60 Hz));

    // Address 2 is the N700's run command, and the DV51's frequency.
    let mut responder = Responder::rtu(line);
    assert_eq!(responder.handle_received(&rtu(&hex("00 06 0002 0001"))), []);
    assert_eq!(responder.handle_received(&rtu(&hex("00 03 0002 0001"))), []);
    assert_eq!(other.get(dv51::FREQUENCY_COMMAND), quantity!(0.1 Hz));
    assert_eq!(first.get(n700::RUN_COMMAND), n700::RunCommand::Stop);
}
