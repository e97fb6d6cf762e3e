//! `tokio::spawn` wants a `Send` future, which rustc can fail to prove where references are involved.

use regbus::devices::n700::{self, N700};
use regbus::devices::{dv51::Dv51, fda7000, fda7000::Fda7000, tesys_tera, tesys_tera::TesysTera};
use regbus::exchange::{Partial, PartialReading};
use regbus::io::{SerialSettings, asynch::Bus};
use regbus::map::{Device, Reading, Setting};
use regbus::{Target, quantity};

use super::wait;
use crate::device::Framing;
use crate::server::{self, PATIENT, Visit};

fn spawn(task: impl Future<Output = ()> + Send + 'static) {
    wait(async { tokio::spawn(task).await }).unwrap();
}

#[test]
fn typed_calls() {
    let (address, _server) = server::start(Framing::Tcp, &[Visit::Serve]);
    spawn(async move {
        let bus = Bus::tcp(&address.to_string()).await.unwrap();
        let mut bus = bus.with_timing(PATIENT).with_tap(|_| {});
        let mut drive = bus.device::<N700>(1);
        let both = (n700::OUTPUT_FREQUENCY, [n700::FREQUENCY_SETTING]);
        let (output, [setting]) = drive.read(both).await.unwrap();
        assert_eq!(output, quantity!(60 Hz));
        drive.write(n700::FREQUENCY_COMMAND, setting).await.unwrap();
        let ramps = [n700::ACCELERATION_TIME.set(quantity!(10 s))];
        drive.write_all(&ramps[..]).await.unwrap();
        // This device refuses to read its ramp.
        let refused = drive.modify(n700::ACCELERATION_TIME, |time| time).await;
        assert!(matches!(refused, Err(regbus::Error::Exception(_))));
        let mut wanted = Partial::new((n700::OUTPUT_FREQUENCY,));
        assert_eq!(
            drive.read_partial(&mut wanted).await.unwrap(),
            (Ok(output),)
        );
        let mut servo = bus.device::<Fda7000>(2);
        servo.execute(fda7000::JOG_ON).await.unwrap();
        bus.device::<Dv51>(3).ping(1).await.unwrap();
        let level = tesys_tera::VOLTAGE_DIP_LEVEL;
        let mut relay = bus.device::<TesysTera>(4);
        let written = level.set(quantity!(80 tesys_tera::units::PercentVn));
        relay.write_read(written, level).await.unwrap();
    });
}

#[test]
fn calls_by_descriptor() {
    let (address, _server) = server::start(Framing::Tcp, &[Visit::Serve]);
    spawn(async move {
        let descriptor = N700.descriptor();
        let entry = |name| descriptor.find(name).unwrap();
        let mut bus = Bus::tcp(address).await.unwrap().with_timing(PATIENT);
        let mut drive = bus.target(Target::of(descriptor, 1));
        let reading = drive.read(entry("D001")).await.unwrap();
        assert_eq!(reading.value().to_string(), "60.00 Hz");

        let mut readings = vec![Reading::new(entry("F001"))];
        drive.read(readings.as_mut_slice()).await.unwrap();
        assert_eq!(readings[0].value().to_string(), "50.00 Hz");

        let settings = [Setting::parse(entry("F007"), "10").unwrap()];
        drive.write_all(settings.as_slice()).await.unwrap();
        let ramp = entry("F007");
        // This device refuses to read its ramp.
        let refused = drive.modify(ramp, |_| Setting::parse(ramp, "10")).await;
        assert!(matches!(refused, Err(regbus::Error::Exception(_))));
        let mut partial = vec![PartialReading::new(ramp)];
        drive.read_partial(partial.as_mut_slice()).await.unwrap();
        assert!(matches!(partial[0].result(), Some(Err(_))));
        let operation = Target::of(descriptor, 1).read(readings.as_mut_slice());
        bus.run(operation).await.unwrap();
        let operation = Target::of(descriptor, 1).read(readings.as_mut_slice());
        bus.run_located(operation).await.unwrap();
    });
}

#[cfg(unix)]
#[test]
fn a_block_on_a_serial_port() {
    use serialport::{SerialPort, TTYPort};

    let (_far_end, near_end) = TTYPort::pair().unwrap();
    let path = near_end.name().unwrap();
    spawn(async move {
        let bus = Bus::rtu(&path, SerialSettings::of(N700)).await.unwrap();
        let mut bus = bus.with_timing(regbus::Timing::new().with_retries(0));
        let mut relay = bus.device::<TesysTera>(1);
        let unanswered = relay.read(tesys_tera::VOLTAGE_DIP).await;
        assert!(matches!(unanswered, Err(regbus::Error::Timeout(_))));
    });
}
