//! A row that another row may scale never keeps its unit without a word.

use crate::silent_loss::assert_rows;
use crate::{PLAIN, imported};

/// `rows` are a name, a type and a unit each, with `; ` between them.
#[track_caller]
fn assert_unsure(rows: &str, expected: &[&str]) {
    let lines = rows.split("; ").enumerate();
    let lines = String::from_iter(lines.map(|(at, row)| format!("{},{row}\n", 2 * at)));
    let spec = imported(format!("Address,Name,Type,Unit\n{lines}"), PLAIN);
    assert_eq!(spec.unsure(), expected, "{}", spec.account);
    for row in &spec.device.registers {
        let is_raw = expected.contains(&row.about.name.as_str());
        assert!(!is_raw || row.encoding.unit.is_empty());
    }
}

#[test]
fn an_exponent_that_is_left_out_still_counts() {
    for (ty, words) in [("", ""), ("weird", "type weird=skip")] {
        let table =
            format!("Address,Name,Type,Unit\n0,Power,int16,W\n1,Power_SF,{ty},\n2,Fan,u16,Hz\n");
        let rows = ["power 0 i16 ReadOnly", "fan 2 u16 ReadOnly Hz"];
        let spec = assert_rows(&table, words, &rows);
        assert_eq!(spec.unsure(), ["power"]);
        spec.assert_tells("the row `Power_SF` may scale it");
    }
    assert_unsure("A,u16,V; B,u16,V; Common_SF,,; C,u16,s", &["a", "b"]);
}

#[test]
fn a_shared_exponent_reaches_all_rows_up_to_the_one_before() {
    assert_unsure(
        "Hz,u16,Hz; Hz_SF,i16,; State,u16,; Exported,u32,Wh; Exported_A,u32,Wh; Reactive,u32,varh; Counter_SF,i16,; Delay,u16,s",
        &["exported", "exported_a", "reactive"],
    );
    assert_unsure(
        "PPVphAB,u16,; PPVphBC,u16,; PhVphA,u16,; V_SF,i16,; State,u16,",
        &["pp_vph_ab", "pp_vph_bc", "ph_vph_a"],
    );
}

#[test]
fn exponents_may_stand_together_before_or_after_their_rows() {
    assert_unsure(
        "DCA_SF,i16,; DCV_SF,i16,; Id,u16,; String 1,u16,A; Input,u16,V; Uptime,u32,s",
        &["string_1", "input"],
    );
    assert_unsure(
        "Ramp,u16,%; Flow,u16,l; Flow_SF,i16,; Pct_SF,i16,",
        &["ramp"],
    );
}

#[test]
fn an_exponent_of_one_row_leaves_other_quantities_alone() {
    assert_unsure(
        "Delay,u16,s; Return,u16,l; Flow,u16,l; Flow_SF,i16,; Level,u16,m",
        &["return"],
    );
    assert_unsure(
        "Delay,u16,s; Mode,u16,; Pulses,u16,; Pulse multiplier,u16,; Full scale,u16,bar",
        &["pulses"],
    );
}

#[test]
fn factors_of_other_types_and_titles() {
    assert_unsure("Energy,u32,kWh; Energy multiplier,f32,", &["energy"]);
    assert_unsure("Power,i16,0.1kW; Power_SF,i16,", &["power"]);
    assert_unsure("Scale factor I,i16,; L1,u16,A; Mains,u16,V", &["l1"]);
    assert_unsure(
        "Mode,u16,; PV,i16,°C; Decimal point,u16,; SV,i16,°C",
        &["pv", "sv"],
    );
}

#[test]
fn an_empty_scale_cell_among_like_rows_that_name_an_exponent() {
    let table = "Address,Name,Type,Scale,Unit\n0,Amps,u16,Amps_SF,A\n1,L2,u16,,A\n2,Delay,u16,,s\n3,Amps_SF,i16,,\n";
    assert_eq!(imported(table, PLAIN).unsure(), ["l2"]);
}

#[test]
fn limits_beside_an_exponent_may_be_raw() {
    let table = "Address,Name,Type,Unit,Access,Max\n0,Limit,u16,W,RW,1000\n1,Limit_SF,i16,,R,\n";
    let spec = assert_rows(
        table,
        "",
        &["limit 0 u16 ReadWrite W", "limit_sf 1 i16 ReadOnly"],
    );
    assert_eq!(spec.unsure(), ["limit"]);
    let rows = [
        "limit 0 u16 ReadWrite W max 1000",
        "limit_sf 1 i16 ReadOnly",
    ];
    assert!(
        assert_rows(table, "limits scaled", &rows)
            .unsure()
            .is_empty()
    );
}

#[test]
fn a_sensor_s_calibration_leaves_other_sensors_alone() {
    let table = "Address,Name,Type,Unit,Resolution\n0,Oil temperature,i16,°C,\n1,Mode,u16,,0.1\n2,Tank temperature scale factor,u16,,0.01\n3,Tank temperature,i16,°C,\n";
    assert_eq!(imported(table, PLAIN).unsure(), ["tank_temperature"]);
    let scaled = table.replace("°C,\n", "°C,0.1\n");
    assert!(imported(scaled, PLAIN).unsure().is_empty());
}
