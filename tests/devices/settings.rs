//! Which rows the specs mark as settings. The lists follow from what the manuals say that a row does.

use regbus::backup::{self, Change, Options, Restore, Saved, Status};
use regbus::devices;
use regbus::map::{Access, Backup, DeviceDescriptor};

fn device(name: &str) -> &'static DeviceDescriptor {
    devices::ALL
        .iter()
        .find(|device| device.name == name)
        .unwrap()
}

fn marked(name: &str, mark: Backup) -> String {
    let rows = device(name).registers.iter().filter(|row| {
        row.backup == mark
            && row.access == Access::ReadWrite
            && row.span.is_some()
            && !row.needs_index
    });
    Vec::from_iter(rows.map(|row| row.name)).join(" ")
}

#[test]
fn what_acts_is_no_setting() {
    assert_eq!(marked("n700", Backup::No), "");
    assert_eq!(
        marked("dv51", Backup::No),
        "frequency_command pid_feedback_command frequency_setting run_command direction_command \
         external_trip trip_reset digital_input_1 digital_input_2 digital_input_3 digital_input_4 \
         digital_input_5 digital_input_6 initialization_mode initialization_region \
         second_set_frequency_setting"
    );
    assert_eq!(
        marked("fda7000", Backup::No),
        "drive_id absolute_origin auto_tuning initialize_parameters speed_auto_offset \
         torque_auto_offset key_jog_mode auto_jog_mode"
    );
    assert_eq!(
        marked("tesys_tera", Backup::No),
        "permissive_commands command_word_1 command_word_2 clock custom_logic_command \
         custom_logic_monitoring custom_logic_register mirror_permissive_commands \
         mirror_command_word user_map_value"
    );
    for entry in devices::ALL
        .iter()
        .flat_map(|device| backup::settings(device))
    {
        let row = entry.descriptor();
        assert!(row.retry && row.alias.is_none(), "{entry}");
    }
}

#[test]
fn locks_and_link_settings_are_told_apart() {
    for name in ["df51", "dv51", "fda7000"] {
        assert_eq!(marked(name, Backup::Last), "parameter_lock");
    }
    assert_eq!(
        marked("fda7000", Backup::Link),
        "baud_rate serial_selection unit_id"
    );
    // The filter must not be switched on before it has its lists.
    let link = marked("tesys_tera", Backup::Link);
    assert!(link.contains("ip_address") && link.contains("octet_4 ip_filter_enabled"));
}

#[test]
fn a_program_cannot_restore_a_run_command() {
    let dv51 = device("dv51");
    let change = |name, text| {
        let entry = dv51.find(name).unwrap();
        let [wanted, held] = [text, "0"].map(|text| Saved::parse(entry, text).unwrap());
        Change::new(wanted, Some(held), Options::new())
    };
    let mut changes = [change("A021", "5"), change("run_command", "on")];
    let mut restore = Restore::new(dv51, &mut changes);
    assert_eq!(restore.next_step(), None);
    assert!(!restore.is_complete());
    assert_eq!(
        changes.map(|change| change.status()),
        [Status::Pending, Status::NoSetting]
    );
}
