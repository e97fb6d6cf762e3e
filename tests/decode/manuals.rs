//! The manuals' example frames get the meanings that the manuals give them.

use regbus::devices::{dv51::Dv51, fda7000::Fda7000, n700::N700};
use regbus::map::{DeviceDescriptor, Order};
use regbus::modbus::decode::{Decoder, Event};

use crate::common::hex;
use crate::{ASK_OUTPUT, ASK_RAMP, RUN, SIXTY_HERTZ, TEN_SECONDS, decode, sealed};

#[test]
fn n700() {
    let write = "0106020E012CE9FC";
    let frames = [
        ASK_OUTPUT,
        SIXTY_HERTZ,
        ASK_RAMP,
        TEN_SECONDS,
        write,
        write,
        RUN,
        RUN,
    ];
    assert_eq!(
        decode(&Decoder::rtu(N700), &frames),
        [
            "output_frequency 60.00 Hz",
            "acceleration_time 10.0 s",
            "deceleration_time 30.0 s",
            "run_command forward",
        ]
    );
}

const SERVO: [&str; 8] = [
    "02460898000000010742",
    "02460898000000010742",
    "0250083400000001E09B",
    "025004000000010490",
    "020104A10001AD2B",
    "0281023191",
    "021000010002080000000A00000102F0F7",
    "021000010002103B",
];

#[test]
fn fda7000_with_its_vendor_functions() {
    assert_eq!(
        decode(&Decoder::rtu(Fda7000), &SERVO),
        [
            "jog_on",
            "current_alarm overcurrent",
            "exception 0x02 (illegal_data_address)",
            "0x0001 10, 0x0002 258",
        ]
    );
}

#[test]
fn fda7000_with_no_spec() {
    let more = ["0203006B0002B5E4", "0203080000022B00000000BF77"];
    let write = ["0206000100000003DA13"; 2];
    assert_eq!(
        decode(
            &Decoder::rtu(DeviceDescriptor::UNKNOWN),
            &[&SERVO[..], &more, &write].concat()
        ),
        [
            "",
            // Nothing tells which of two frames with an unknown function is the request.
            "Uncertain",
            "exception 0x02 (illegal_data_address)",
            "0x0001 10, 0x0002 258",
            "0x006B 555, 0x006C 0",
            "0x0001 3",
        ]
    );
}

#[test]
fn dv51_coils() {
    let inputs = (1..).zip([true, true, true, false, true, false]);
    let inputs = Vec::from_iter(inputs.map(|(input, bit)| format!("digital_input_{input} {bit}")));
    let frames = [
        ["0801000700060D50", "08010117121A"],
        ["050F00070006021700DAEF", "050F00070006658C"],
        ["0A050001FF00DC81"; 2],
    ];
    assert_eq!(
        decode(&Decoder::rtu(Dv51), frames.as_flattened()),
        [&inputs.join(", "), &inputs.join(", "), "run_command true"]
    );
}

#[test]
fn an_offset_and_an_order_apply_and_half_a_value_has_no_name() {
    // The manual's example uses an older map.
    let decoder = Decoder::rtu(Dv51).with_address_offset(0x0024 - 0x1014);
    let confirmation = "01100024000201C3";
    let ramp = ["acceleration_time 3000.00 s"];
    assert_eq!(
        decode(&decoder, &["01100024000204000493E0DCFD", confirmation]),
        ramp
    );
    let swapped = sealed("01 10 0024 0002 04 93E0 0004");
    assert_eq!(
        decode(
            &decoder.clone().with_order(Order::Cdab),
            &[&swapped, confirmation]
        ),
        ramp
    );
    let half = [sealed("01 03 0025 0001"), sealed("01 03 02 93E0")];
    assert_eq!(decode(&decoder, &[&half[0], &half[1]]), ["0x0025 37856"]);
}

#[test]
fn a_row_whose_address_the_manual_leaves_open_is_never_named() {
    let frames = [&sealed("01 03 0503 0001"), TEN_SECONDS];
    assert_eq!(decode(&Decoder::rtu(N700), &frames), ["0x0503 100"]);
}

#[test]
fn only_the_units_that_can_be_the_device_get_its_names() {
    let unit = |id: u8| {
        [
            format!("{id:02X} 03 0101 0001"),
            format!("{id:02X} 03 02 1770"),
        ]
        .map(|it| sealed(&it))
    };
    let frames = [unit(1), unit(2), unit(33)];
    let frames = Vec::from_iter(frames.as_flattened().iter().map(String::as_str));
    let (named, bare) = ("output_frequency 60.00 Hz", "0x0101 6000");
    assert_eq!(decode(&Decoder::rtu(N700), &frames), [named, named, bare]);
    assert_eq!(
        decode(&Decoder::rtu(N700).with_unit(2), &frames),
        [bare, named, bare]
    );
}

#[test]
fn a_broadcast_goes_by_the_spec() {
    let (own, standard) = (sealed("FF 06 0002 0000"), sealed("00 06 0002 0000"));
    assert_eq!(
        decode(&Decoder::rtu(N700), &[&own, &own, &standard]),
        [
            "Broadcast, run_command stop",
            "Broadcast, run_command stop",
            "Broadcast, 0x0002 0"
        ]
    );
}

#[test]
fn decoding_allocates_nothing() {
    let bytes = hex(&["EE", ASK_OUTPUT, SIXTY_HERTZ, RUN].concat());
    let mut values = 0;
    let mut count = |event: Event<'_>| {
        if let Event::Exchange(exchange) = event {
            values += exchange.read().chain(exchange.written()).count();
        }
    };
    let allocations = allocation_counter::measure(|| {
        let mut decoder = Decoder::rtu(N700);
        decoder.handle_received(&bytes, &mut count);
        decoder.flush(&mut count);
    });
    assert_eq!((allocations.count_total, values), (0, 2));
    assert!(
        (5000..7000).contains(&size_of::<Decoder>()),
        "{}",
        size_of::<Decoder>()
    );
}
