//! What `scaled/` means: an exponent in another register, and halves that lie apart.

use regbus::map::{Exponent, Refusal, Setting};
use regbus::modbus::{Format, Request};
use regbus::units::Watt;
use regbus::value::{Amount, Decimal, ValueError};
use regbus::{Error, Target, quantity};

regbus::include_device!(scaled);
use scaled::{OUTPUT, POWER, Scaled, TOTAL};

fn target() -> Target<Scaled> {
    Target::new(1)
}

#[test]
fn a_read_gives_an_exact_amount() -> Result<(), Error> {
    let request = Request::new(target().read(OUTPUT), Format::Pdu)?;
    assert_eq!(request.bytes(), [3, 0, 0, 0, 2]);
    let power: Amount<Watt> = request
        .decode(&[3, 4, 0x30, 0x39, 0xFF, 0xFF])?
        .power
        .unwrap();
    assert_eq!(power, Amount::new(Decimal::new(12_345, 1)));
    assert_eq!(
        (
            power.to_decimal().decimals(),
            power.to_f64(),
            power.to_f32()
        ),
        (1, 1234.5, 1234.5)
    );
    assert!(power > quantity!(1234 W) && power < Watt::whole(1235));
    assert_eq!(power.to_string().parse(), Ok(power));
    Ok(())
}

#[test]
fn a_write_reads_the_exponent_first() -> Result<(), Error> {
    let mut request = Request::new(target().write(POWER, quantity!(1230 W)), Format::Pdu)?;
    assert_eq!(request.bytes(), [3, 0, 1, 0, 1]);
    assert!(request.advance(&[3, 2, 0, 1])?);
    assert_eq!(request.bytes(), [6, 0, 0, 0, 0x7B]);

    let broadcast = Target::<Scaled>::broadcast().write(POWER, quantity!(1 W));
    let refused = Request::new(broadcast, Format::Rtu).map(drop);
    assert!(matches!(
        refused,
        Err(Error::Refused(Refusal::NeedsExponent))
    ));
    Ok(())
}

#[test]
fn halves_come_from_one_request() -> Result<(), Error> {
    let request = Request::new(target().read(TOTAL), Format::Pdu)?;
    assert_eq!(request.bytes(), [3, 0, 78, 0, 3]);
    assert_eq!(
        request.decode(&[3, 6, 0x12, 0x34, 0x13, 0x88, 0, 1])?,
        quantity!(7019.6 kWh)
    );
    Ok(())
}

#[test]
fn the_descriptors_say_so() {
    let [power, exponent] =
        ["power", "power_sf"].map(|name| Scaled::DESCRIPTOR.find(name).unwrap());
    assert_eq!(power.exponent(), Some(exponent));
    assert!(matches!(
        power.descriptor().encoding.exponent,
        Some(Exponent { row: 1, .. })
    ));
    assert_eq!(
        Setting::from_raw(power, &[0, 0]),
        Err(ValueError::NoExponent)
    );
    assert_eq!(TOTAL.descriptor().gap, 1);
}
