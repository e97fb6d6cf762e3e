//! Committed code with named fields still compiles, and means what its spec means.

use regbus::map::{Span, Table};
use regbus::sim::Simulator;
use regbus::value::ValueError;

include!("../committed-sample.rs");
use sample::{Control, Mode, Outputs, Sample};

mod fresh {
    regbus::include_device!(sample);
}

#[test]
fn it_describes_the_same_device() {
    let (committed, fresh) = (Sample::DESCRIPTOR, fresh::sample::Sample::DESCRIPTOR);
    assert_eq!(
        crate::format::device(committed),
        crate::format::device(fresh)
    );
    assert_eq!(committed.connections[0].configuration, Some(1));
    assert!(committed.registers[0].may_retry(&[10, 0]));
    let bits_at: Option<Span> = committed.find("control").unwrap().descriptor().bits_at;
    assert_eq!(bits_at, Some(Span::new(Table::Coil, 0, 15)));
}

#[test]
fn its_types_work() -> Result<(), Box<dyn std::error::Error>> {
    let control = Control::new().with_mode(Mode::Test)?;
    let control = control.with_load(regbus::units::Percent::tenths(255))?;
    assert_eq!(control.bits(), 0xFF03);
    assert_eq!(
        control.with_brake(true).to_string(),
        "{brake, mode: test, load: 25.5 %}"
    );
    assert_eq!(
        control.with_mode(Mode::Unlisted(2)),
        Err(ValueError::Unlisted)
    );

    let line = regbus::sim::Line::new().with(1, &Simulator::new(Sample));
    let mut bus = regbus::io::blocking::Bus::simulated(line);
    let mut device = bus.device::<Sample>(1);
    assert!(device.write(sample::MODE, Mode::Test).is_err());
    device.write(sample::MODE.allow_unsure(), Mode::Test)?;
    let status = device.read(sample::STATUS)?;
    assert_eq!(
        (status.flow.to_string(), status.mode),
        ("2.0 l/h".into(), Some(Mode::Test))
    );
    Ok(())
}

#[test]
#[allow(deprecated, clippy::field_reassign_with_default)]
fn a_former_name_of_a_struct_field_is_a_getter() {
    let mut outputs = fresh::sample::Outputs::default();
    outputs.flow = fresh::sample::units::LPerH::tenths(25);
    assert_eq!(outputs.rate().scaled(), 25);
    assert_eq!(Outputs::default().rate().scaled(), 0);
}
