//! Partial reads, CSV, single fields, verified and repeated writes, on a device with quirks.

use regbus::sim::{Fault, Simulator};
use regbus_test_specs::particular::*;
use serde_json::{Value, json};

use crate::process::{assert_has, command, fails, finish, ok, serve};

const SPEC: &str = "../../../tests/specs/specs/particular";
const REFUSAL: &str = "the device answered with exception 0x02 (illegal_data_address)";

/// A device whose firmware lacks `outside`, and whose `flow` is above its `max`.
fn old_firmware() -> Simulator<Particular> {
    let device = Simulator::new(Particular);
    device.set_raw("flow", &120_u16.to_le_bytes()).unwrap();
    device.set(BACK, 30).unwrap();
    device.on_request(|_, request| request.reads(OUTSIDE).then_some(Fault::Exception(2)));
    device
}

/// Serves the device, and gives the arguments that reach it. The long timeout is for a loaded machine.
fn reach(device: &Simulator<Particular>) -> (regbus::io::serve::Server, String) {
    let (server, link) = serve(device);
    (server, format!("{SPEC} {link} --timeout 30s"))
}

#[test]
fn a_refused_read_names_its_rows() {
    let (_server, device) = reach(&old_firmware());
    assert_eq!(
        fails(1, &format!("read {device} heat")),
        format!(
            "error: {REFUSAL}; in the read of flow, back, outside (holding 0x000A to 0x000C)\n"
        )
    );
}

#[test]
fn a_partial_read_gives_the_rest_and_fails() {
    let (_server, device) = reach(&old_firmware());
    let read = |more| finish(&mut command(&format!("read {device} --partial {more}")), 1);
    let table = read("heat");
    assert_eq!(
        table.stdout,
        format!("flow     120 (outside the range 0 to 100)\nback     30\noutside  ? ({REFUSAL})\n")
    );
    let error = format!("outside: {REFUSAL}");
    assert_eq!(table.stderr, format!("error: {error}\n"));

    let objects: Value = serde_json::from_str(&read("back outside heat --json").stdout).unwrap();
    let heat = json!({"flow": 120, "back": 30, "outside": null});
    assert_eq!(
        objects,
        json!([
            {"name": "back", "raw": 30, "value": 30, "unit": null},
            {"name": "outside", "raw": null, "value": null, "unit": null, "error": error},
            {"name": "heat", "raw": heat, "value": heat, "unit": null, "error": error, "out_of_range": ["flow"]},
        ])
    );
    assert_eq!(
        ok(&format!("read {device} back --partial")).stdout,
        "back  30\n"
    );
}

#[test]
fn a_busy_device_fails_a_partial_read_as_a_whole() {
    let busy = Simulator::new(Particular);
    busy.fail_next(Fault::Exception(6));
    let (_server, device) = reach(&busy);
    assert_has(
        &fails(1, &format!("read {device} heat --partial")),
        "server_device_busy",
    );
}

#[test]
fn csv_has_units_in_its_header_and_quotes_what_needs_it() {
    let stdout = ok(&format!("read {SPEC} speed levels --sim --csv")).stdout;
    let (header, record) = stdout.split_once('\n').unwrap();
    let (time, values) = record.split_once(',').unwrap();
    assert_eq!(header, "time,speed (rpm),levels,note");
    humantime::parse_rfc3339(time).unwrap();
    assert_eq!(values, "0.0,\"{low: 0, high: 0}\",\n");
    fails(2, &format!("read {SPEC} speed --sim --csv --json"));
}

#[test]
fn fields_keep_the_other_bits_and_neighbours_share_a_write() {
    let heater = Simulator::new(Particular);
    heater.set(MODE, Mode::from_bits(0x8106)).unwrap();
    let (_server, device) = reach(&heater);
    ok(&format!("write {device} mode.eco=on"));
    assert_eq!(heater.get(MODE).bits(), 0x810E);

    let ended = ok(&format!(
        "write {device} levels=0x0102 levels.low=7 mode.fan=fast mode.eco=off --trace"
    ));
    assert_eq!(
        (heater.get(LEVELS).bits(), heater.get(MODE).bits()),
        (0x0107, 0x8206)
    );
    assert_eq!(ended.stderr.matches("> ").count(), 5, "{}", ended.stderr);
}

#[test]
fn what_cannot_be_written_is_refused_before_anything_is_sent() {
    for (arguments, message) in [
        ("control.eco=on", "a write to `control` acts"),
        ("mode.turbo=on", "it has heating, eco, unlocked, fan, boost"),
        ("mode.fan=3", "it takes off (0), slow (1), fast (2)"),
        ("levels.low=256", "outside the range that the field holds"),
        ("either.low=1", "`either` is not a bit field"),
        (
            "levels=low",
            "or one field as levels.FIELD=VALUE: low, high\n",
        ),
        ("speed=1e39", "finite"),
        ("limit=1 --verify", "cannot read it back"),
        ("reset_energy --every 1s", "--every must not repeat it"),
        ("control=heating --every 1s", "--every must not repeat it"),
    ] {
        let stderr = fails(
            1,
            &format!("write {SPEC} --sim --trace single=1 {arguments}"),
        );
        assert_has(&stderr, message);
        assert!(!stderr.contains("> "), "{stderr}");
    }
    assert_has(
        &fails(2, &format!("write {SPEC} --sim mode.eco")),
        "needs a value",
    );
    assert_has(
        &fails(
            2,
            &format!("write {SPEC} --sim --unit 0 single=1 mode.eco=on"),
        ),
        "a broadcast",
    );
}

#[test]
fn a_failure_says_what_became_of_a_field_and_of_a_split_value() {
    for (failing, arguments, account) in [
        ([3, 0x30], "mode.eco=on", "  not sent: mode, either\n"),
        (
            [6, 0x30],
            "mode.eco=on",
            "  refused: mode\n  not sent: either\n",
        ),
        (
            [6, 0x24],
            "energy=65538",
            "  may be half written: energy\n  not sent: either\n",
        ),
    ] {
        let heater = Simulator::new(Particular);
        heater.on_request(move |_, request| {
            let pdu = request.pdu().unwrap();
            ([pdu[0], pdu[2]] == failing).then_some(Fault::Exception(4))
        });
        let (_server, device) = reach(&heater);
        let stderr = fails(1, &format!("write {device} single=1 {arguments} either=1"));
        assert!(
            stderr.ends_with(&format!("  written: single\n{account}")),
            "{stderr}"
        );
    }
}

#[test]
fn verify_finds_a_value_that_the_device_did_not_keep() {
    let heater = Simulator::new(Particular);
    heater.on_write(|heater, _| {
        heater.set(EITHER, heater.get(EITHER).min(50)).unwrap();
        heater
            .set(MODE, heater.get(MODE).with_heating(true))
            .unwrap();
    });
    let (_server, device) = reach(&heater);
    ok(&format!(
        "write {device} either=60 either=50 reset_energy --verify"
    ));
    heater.set(MODE, Mode::new()).unwrap();
    ok(&format!("write {device} mode.eco=on --verify"));

    let stderr = fails(
        1,
        &format!("write {device} single=1 either=60 mode.heating=off --verify"),
    );
    assert_has(
        &stderr,
        "other values\n  either: wrote 60, read 50\n  mode: wrote {eco",
    );

    // A later write to the same register does not hide a field that was lost, unless it sets that field.
    for first in ["mode.heating=off", "mode=0"] {
        fails(
            1,
            &format!("write {device} {first} single=1 mode.eco=on --verify"),
        );
        ok(&format!(
            "write {device} {first} single=1 mode.heating=on --verify"
        ));
    }
}

#[cfg(unix)]
mod every {
    use std::sync::mpsc;

    use super::*;
    use crate::process::Running;

    #[test]
    fn a_partial_poll_searches_once() {
        let (_server, device) = reach(&old_firmware());
        let mut poll = Running::start(&format!(
            "read {device} heat --partial --csv --every 10ms --trace"
        ));
        assert_eq!(poll.line(), "time,flow,back,outside,note");
        for _ in 0..3 {
            assert_has(
                &poll.line(),
                &format!("Z,120,30,,flow: outside the range 0 to 100; outside: {REFUSAL}"),
            );
        }
        poll.signal("INT");
        assert_eq!(poll.ends_with(0).matches(" 01 83 02\n").count(), 2);
    }

    #[test]
    fn a_heartbeat_goes_on_through_a_failure() {
        let (wallbox, (sender, limits)) = (Simulator::new(Particular), mpsc::channel());
        wallbox.on_write(move |_, request| _ = sender.send(request.written(LIMIT)));
        wallbox.fail_next(Fault::Exception(4));
        let (_server, device) = reach(&wallbox);
        let mut heartbeat = Running::start(&format!("write {device} limit=16 --every 10ms"));
        for outcome in ["failed", "written", "written"] {
            assert!(heartbeat.line().ends_with(outcome));
        }
        heartbeat.signal("INT");
        assert_has(&heartbeat.ends_with(0), "refused: limit");
        assert_eq!(Vec::from_iter(limits.try_iter().take(2)), [Some(16); 2]);
    }
}
