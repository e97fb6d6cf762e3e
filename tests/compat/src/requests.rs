//! Located errors, partial reads, `modify`, and the cells that shape a row's requests.

use regbus::devices::n700::{self, N700};
use regbus::exchange::{
    LocatedError, Machine, Modify, Partial, PartialRead, PartialReading, PartialSelection,
    RequestRows,
};
use regbus::io::{asynch, blocking::Bus};
use regbus::map::{CipPath, Descriptor, DeviceDescriptor, Modifiable, Refusal, Setting, Span};
use regbus::modbus::Client;
use regbus::sim::{Fault, Line, Simulator};
use regbus::{Error, Target, quantity};
use regbus_codegen::Spec;

const REGISTERS: &str = "name,address,type,access,alone,function,payload,retry
mode,0,mode,rw,yes,16,,
start,1,mode,rw,,,,no
energy,2,u32,rw,,6,,
hours,4,u16,r,,,,
limit,4,u16,w,,,,
reset,,command,,,0x42,,
calibrate,,command,,,0x41,0x3721,";

fn device() -> &'static DeviceDescriptor {
    let files: [(_, &[u8]); 3] = [
        ("registers.csv", REGISTERS.as_bytes()),
        ("bits.csv", b"bitfield,bits,name\nmode,3,eco"),
        ("device.csv", b"setting,value\nformat,2"),
    ];
    let facts = Spec::from_memory("heater", &files).unwrap().descriptors()[0];
    Box::leak(Box::new(facts.into()))
}

#[test]
fn the_cells_keep_their_meaning() {
    let cells = |row: &Descriptor| {
        (
            row.alone,
            row.write_function,
            row.function,
            row.omits_payload,
        )
    };
    let [mode, _, energy, .., reset, calibrate] = device().registers else {
        panic!()
    };
    assert_eq!(cells(mode), (true, Some(16), None, false));
    assert_eq!(cells(energy), (false, Some(6), None, false));
    assert_eq!(cells(reset), (false, None, Some(0x42), true));
    assert_eq!(cells(calibrate), (false, None, Some(0x41), false));
    assert!(reset.is_on_modbus());
}

#[test]
fn by_name() -> Result<(), Box<dyn std::error::Error>> {
    let device = device();
    let [mode, start, energy] = ["mode", "start", "energy"].map(|name| device.find(name).unwrap());
    let (heater, target) = (Simulator::new(device), Target::of(device, 1));
    let mut bus = Bus::simulated(Line::new().with(1, &heater));

    bus.target(target)
        .modify(mode, |word| word.with_field("eco", "on"))?;
    let acts = bus.run(target.modify(start, |word| word.with_field("eco", "on")));
    assert_eq!(acts, Err(Refusal::WriteActs.into()));
    assert_eq!(mode.field("eco").unwrap().parse("on"), Ok(8));
    assert!(
        !Setting::parse(start, "0")?
            .with_field("eco", "on")?
            .is_repeatable()
    );

    let mut readings = [PartialReading::new(mode)];
    bus.target(target).read_partial(&mut readings[..])?;
    assert_eq!(readings[0].result().unwrap()?.raw(), Some(&[8, 0][..]));
    assert_eq!(readings[0].entry(), mode);

    heater.fail_next(Fault::Exception(0x0B));
    let located = bus.run_located(target.write_all(Setting::parse(energy, "1")?));
    let LocatedError {
        error,
        rows,
        written,
        in_request,
        ..
    } = located.unwrap_err();
    assert!(
        matches!(error, Error::HalfWritten { confirmed: 0, exception: Some(code), .. } if code.is_undecided())
    );
    let rows: RequestRows = rows.unwrap();
    let place: (Option<Span>, Option<CipPath>) = (rows.span(), rows.cip());
    assert_eq!(
        (place, rows.is_write(), written, in_request),
        ((energy.span(), None), true, 0, 1)
    );
    assert!(rows.entries().eq([energy]));
    Ok(())
}

#[test]
fn typed() -> Result<(), Error> {
    fn partially(selection: impl PartialSelection) -> impl Sized {
        selection
    }
    fn modifiable<V>(_: impl Modifiable<V>, _: V) {}

    let (line, target) = (
        Line::new().with(1, &Simulator::new(N700)),
        Target::<N700>::new(1),
    );
    let mut bus = Bus::simulated(line.clone());
    modifiable(n700::ACCELERATION_TIME, quantity!(5 s));
    let modify: Modify<_, _, _, _> = target.modify(n700::ACCELERATION_TIME, |_| quantity!(5 s));
    bus.run_located(modify)?;

    let mut wanted = Partial::new([n700::ACCELERATION_TIME]);
    partially(&mut wanted);
    wanted.forget();
    let read: PartialRead<_, _> = target.read_partial(&mut wanted);
    let [time] = bus.run(read)?;
    assert_eq!(time?, quantity!(5 s));

    let mut client = Client::tcp();
    let mut exchange = client.start(target.ping(0));
    assert!(client.locate(&mut exchange, Error::LineBusy).rows.is_none());

    let mut bus = asynch::Bus::simulated(line);
    drop(
        bus.device::<N700>(1)
            .modify(n700::ACCELERATION_TIME, |time| time),
    );
    drop(bus.device::<N700>(1).read_partial(&mut wanted));
    drop(bus.run_located(target.ping(0)));
    Ok(())
}
