//! What a spec's cells become. The expected values follow from `docs/spec-format.md`.

use regbus_codegen::model::*;

use crate::{FULL, decimal, device, read, register};

fn span(table: Table, first: u16, last: u16) -> Span {
    Span { table, first, last }
}

fn raw_default(device: &Device, name: &str) -> Vec<u8> {
    register(device, name).encoding.default.clone().unwrap().raw
}

fn index(device: &Device, name: &str) -> usize {
    device
        .registers
        .iter()
        .position(|register| register.about.name == name)
        .unwrap()
}

#[test]
fn three_columns_are_enough() {
    let pump = device("name,address,type\nflow,7,u32");
    let flow = register(&pump, "flow");
    assert_eq!((pump.name.as_str(), pump.title.as_str()), ("pump", "pump"));
    assert_eq!(flow.span, Some(span(Table::Holding, 7, 8)));
    assert_eq!(
        (flow.access, flow.order, flow.retry),
        (Access::ReadOnly, Order::Abcd, true)
    );
    assert_eq!(
        (flow.encoding.scale, flow.encoding.size),
        (decimal(1, 0), 4)
    );
    assert_eq!(
        (
            pump.settings.dialect.max_read,
            pump.settings.dialect.max_write
        ),
        (125, 123)
    );
}

#[test]
fn each_model_has_its_own_rows_and_settings() {
    let spec = read(FULL).unwrap();
    let [small, big] = spec.devices() else {
        panic!("two models")
    };
    assert!(spec.warnings().is_empty());
    assert_eq!(
        (
            small.settings.dialect.max_read,
            big.settings.dialect.max_read
        ),
        (8, 125)
    );
    assert_eq!(small.registers.len() + 1, big.registers.len());
    assert_eq!(
        (small.enums[0].variants.len(), big.enums[0].variants.len()),
        (2, 3)
    );
    assert_eq!(
        small.enums[0].base,
        Scalar::U8,
        "the base is on a row of the other model"
    );
    let settings = &small.settings;
    assert_eq!(
        (
            settings.dialect.frame_gap_tenths,
            settings.dialect.last_unit,
            settings.dialect.broadcast
        ),
        (45, 32, Some(255))
    );
    assert_eq!(
        settings.pkw,
        Some((index(small, "request"), index(small, "response")))
    );
}

#[test]
fn defaults_are_in_raw_form() {
    let pump = read(FULL).unwrap().devices()[1].clone();
    assert_eq!(raw_default(&pump, "speed"), 500_u16.to_le_bytes());
    assert_eq!(raw_default(&pump, "heat"), (-2_i16).to_le_bytes());
    assert_eq!(raw_default(&pump, "energy"), 1.5_f32.to_le_bytes());
    assert_eq!(raw_default(&pump, "mode"), [2]);
    assert_eq!(raw_default(&pump, "status"), [5, 0]);
    assert_eq!(raw_default(&pump, "stopped"), [0], "active low");
    assert_eq!(raw_default(&pump, "label"), b"ab\0\0\0");
    assert_eq!(raw_default(&pump, "product"), b"\x02P1");
    assert_eq!(raw_default(&pump, "inputs"), [1, 2]);
    assert_eq!(
        register(&pump, "heat").encoding.missing,
        Some(Missing::Pattern(0x8000))
    );
}

#[test]
fn a_negative_scale_turns_the_range_round() {
    let pump = device("name,address,type,scale,min,max,step,default\ndepth,0,u16,-0.5,-100,0,1,-3");
    assert_eq!(raw_default(&pump, "depth"), [6, 0]);
}

#[test]
fn readable_spans_leave_out_what_no_standard_function_reads() {
    let expected = [
        span(Table::Coil, 0, 1),
        span(Table::Discrete, 16, 31),
        span(Table::Holding, 0, 2),
        span(Table::Holding, 4, 8),
        span(Table::Holding, 100, 111),
        span(Table::Holding, 200, 203),
        span(Table::Input, 0, 0),
    ];
    assert_eq!(device(FULL).readable, expected);
}

#[test]
fn a_block_gives_its_rows_its_repeat() {
    let pump = device(FULL);
    let repeat = Some(Repeat {
        count: 3,
        stride: 4,
        instance_step: 1,
        attribute_step: 0,
        ..Repeat::EMPTY
    });
    assert_eq!(
        (pump.blocks[0].repeat, register(&pump, "time").repeat),
        (repeat, repeat)
    );
    let fields = [
        ("code".to_owned(), index(&pump, "log_code")),
        ("time".to_owned(), index(&pump, "time")),
    ];
    assert_eq!(pump.blocks[0].fields, fields);
}

#[test]
fn bits_at_makes_a_register_of_each_one_bit_field() {
    let pump = device(FULL);
    let (word, fault) = (index(&pump, "status"), register(&pump, "status_fault"));
    assert_eq!(index(&pump, "status_fault"), word + 2);
    assert_eq!(fault.span, Some(span(Table::Discrete, 18, 18)));
    assert_eq!(
        (fault.alias, fault.access),
        (Some(Alias::Bit(word, 2)), Access::ReadOnly)
    );
    assert_eq!(
        (fault.about.confidence, fault.about.source.as_str()),
        (Confidence::Unsure, "4.3")
    );
    assert!(fault.encoding.active_low);
}

#[test]
fn aliases_point_at_their_rows() {
    let pump = device(FULL);
    assert_eq!(
        register(&pump, "ready").alias,
        Some(Alias::Bit(index(&pump, "status"), 0))
    );
    assert_eq!(
        register(&pump, "shown").alias,
        Some(Alias::Via(index(&pump, "pointer")))
    );
    assert_eq!(
        pump.bitfields[0].fields[1].alias,
        Some(Alias::Same(index(&pump, "stopped")))
    );
    let speed = &pump.structs[0].members[0];
    assert_eq!(speed.alias, Some(Alias::Same(0)));
    assert_eq!(speed.encoding, register(&pump, "speed").encoding);
    assert_eq!(register(&pump, "outputs").encoding.size, 12);
}

#[test]
fn a_command_is_written_and_not_retried() {
    let pump = device(FULL);
    let reset = register(&pump, "reset");
    assert_eq!(
        (
            reset.access,
            reset.retry,
            reset.payload,
            reset.encoding.size
        ),
        (Access::WriteOnly, false, Some(0xAA), 0)
    );
}

#[test]
fn errata_follow_their_own_file() {
    let subjects: Vec<String> = device(FULL)
        .errata
        .into_iter()
        .map(|erratum| erratum.subject)
        .collect();
    assert_eq!(subjects, ["Example 3", "heat", "status"]);
}

#[test]
fn widths_follow_the_register_size() {
    for (type_name, in_two_bytes, in_four_bytes) in [
        ("u8", 1, 1),
        ("bool", 1, 1),
        ("u32", 2, 1),
        ("f64", 4, 2),
        ("u16[3]", 3, 3),
        ("u64[2]", 8, 4),
        ("ascii[5]", 3, 2),
    ] {
        for (bytes, width) in [(2, in_two_bytes), (4, in_four_bytes)] {
            let pump = device(&format!(
                "name,address,type\na,1,{type_name}\n== device\nsetting,value\nregister_bytes,{bytes}"
            ));
            assert_eq!(
                pump.registers[0].span,
                Some(span(Table::Holding, 1, width)),
                "{type_name} in {bytes}"
            );
        }
    }
}

#[test]
fn names_are_made_snake_case() {
    let pump = device(
        "name,address,type\nOutputFrequency,0,u16\nDC Link Voltage,1,u16\ntype,2,u16\n2nd-speed,3,u16",
    );
    let names: Vec<&str> = pump
        .registers
        .iter()
        .map(|register| register.about.name.as_str())
        .collect();
    assert_eq!(
        names,
        ["output_frequency", "dc_link_voltage", "type", "2nd_speed"]
    );
}

#[test]
fn text_is_flattened_to_one_plain_line() {
    let pump = device(
        "name,address,type,description\na,0,u16,\"one\r\n```\ttwo\u{202E}three\x1B \"\"4\"\"\"",
    );
    assert_eq!(
        pump.registers[0].about.description,
        "one ``` two three \"4\""
    );
}

#[test]
fn reserved_rows_need_no_name_column() {
    let pump =
        device("name,address,type\na,0,u16\n== registers-gaps\naddress,type,count\n1,reserved,4");
    assert_eq!(pump.readable, [span(Table::Holding, 0, 4)]);
}
