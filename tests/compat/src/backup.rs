//! The API of `regbus::backup`, and the marks of `backed-up/`.

use regbus::backup::{self, Change, Options, Restore, Saved, Status, Step, WriteOutcome};
use regbus::io::blocking::Bus;
use regbus::map::Backup;
use regbus::sim::{Fault, Line, Simulator};

regbus::include_device!(mixer);
use mixer::Mixer;

#[test]
fn the_marks_and_the_store_command() {
    let marks = backup::settings(Mixer::DESCRIPTOR).map(|entry| entry.descriptor().backup);
    assert!(marks.take(3).eq([Backup::Last, Backup::Link, Backup::Yes]));
    assert_eq!(Mixer::DESCRIPTOR.store, Some(2));
}

#[test]
fn a_program_restores_a_device() {
    let simulator = Simulator::new(Mixer);
    let mut bus = Bus::simulated(Line::new().with(1, &simulator));
    let mut device = bus.device::<Mixer>(1);
    let options = Options::new().with_link_settings(false).with_unsure(false);
    let mut changes = [("lock", "on"), ("unit_id", "7"), ("ramp", "12.5")].map(|(name, text)| {
        let entry = Mixer::DESCRIPTOR.find(name).unwrap();
        let held = Saved::of(&device.read(entry).unwrap());
        assert_eq!(held, Saved::factory(entry));
        Change::new(Saved::parse(entry, text).unwrap(), held, options)
    });

    // The first restore meets a refusal, and the second gets through.
    simulator.fail_next(Fault::Exception(3));
    for (is_complete, lock, ramp) in [
        (false, Status::Pending, Status::Refused),
        (true, Status::Verified, Status::Verified),
    ] {
        let mut restore = Restore::new(Mixer::DESCRIPTOR, &mut changes);
        while let Some(step) = restore.next_step() {
            match step {
                Step::Write(setting) => {
                    restore.handle_write(WriteOutcome::of(&device.write_all(setting)))
                }
                Step::Read(entry) => restore.handle_read(device.read(entry).ok().as_ref()),
            }
        }
        assert_eq!(restore.is_complete(), is_complete);
        assert_eq!(restore.store().unwrap().1 == Status::Written, is_complete);
        let statuses = restore.changes().iter().map(Change::status);
        assert!(statuses.eq([lock, Status::SkippedLink, ramp]));
    }
    assert_eq!(changes[2].held(), Some(changes[2].wanted()));
    assert_eq!(simulator.get(mixer::RAMP).to_string(), "12.5 s");
}
