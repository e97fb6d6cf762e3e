//! Typed requests through `modbus-core`'s own encoder and decoder. The frames are the manuals'.

mod common;

use common::hex;
use modbus_core::{Encode, Exception, ExceptionResponse, FunctionCode, Response, ResponsePdu};
use regbus::devices::dv51::{self, Dv51};
use regbus::devices::fda7000::{self, Fda7000};
use regbus::devices::n700::{self, N700};
use regbus::exchange::Operation;
use regbus::map::Modbus;
use regbus::modbus::{Format, Request};
use regbus::{Error, Target, quantity};

fn request<O: Operation<Modbus>>(operation: O) -> Request<O> {
    Request::new(operation, Format::Pdu).unwrap()
}

/// What `modbus-core` would send, and whether it has a variant for that.
fn sent<O: Operation<Modbus>>(operation: O) -> (Vec<u8>, bool) {
    let (request, mut pdu) = (request(operation), [0; 256]);
    let theirs = request.to_modbus_core().unwrap();
    let len = theirs.encode(&mut pdu).unwrap();
    let is_custom = matches!(theirs, modbus_core::Request::Custom(..));
    (pdu[..len].to_vec(), !is_custom)
}

fn answer<O: Operation<Modbus>>(operation: O, pdu: &str) -> Result<O::Output, Error> {
    let pdu = hex(pdu);
    let reply = Response::try_from(pdu.as_slice()).unwrap();
    request(operation).decode_modbus_core(ResponsePdu(Ok(reply)))
}

#[test]
fn a_standard_request_has_its_own_variant_and_any_other_goes_as_it_is() {
    let (n700, dv51) = (Target::<N700>::new(1), Target::<Dv51>::new(1));
    assert_eq!(
        sent(n700.read(n700::OUTPUT_FREQUENCY)),
        (hex("03 0101 0001"), true)
    );
    let speed = n700.write(n700::FREQUENCY_COMMAND, quantity!(60 Hz));
    assert_eq!(sent(speed), (hex("06 0004 1770"), true));
    assert_eq!(
        sent(dv51.write(dv51::RUN_COMMAND, true)),
        (hex("05 0001 FF00"), true)
    );
    let ramp = dv51.write(dv51::ACCELERATION_TIME, quantity!(3000 s));
    assert_eq!(sent(ramp), (hex("10 1014 0002 04 0004 93E0"), true));

    let coils = (
        dv51::RUN_COMMAND.set(true),
        dv51::DIRECTION_COMMAND.set(dv51::Direction::Forward),
    );
    assert_eq!(
        sent(dv51.write_all(coils)),
        (hex("0F 0001 0002 02 0300"), false)
    );
    assert_eq!(sent(dv51.ping(0x1234)), (hex("08 0000 1234"), false));
    let jog = Target::<Fda7000>::new(1).execute(fda7000::JOG_ON);
    assert_eq!(sent(jog), (hex("46 0898 00000001"), false));
}

#[test]
fn replies_are_decoded_and_checked() {
    let (n700, dv51) = (Target::<N700>::new(1), Target::<Dv51>::new(1));
    let frequency = || n700.read(n700::OUTPUT_FREQUENCY);
    assert_eq!(answer(frequency(), "03 02 1770").unwrap(), quantity!(60 Hz));
    assert!(matches!(
        answer(frequency(), "03 04 1770 0000"),
        Err(Error::BadReply(_))
    ));
    assert!(matches!(
        answer(frequency(), "04 02 1770"),
        Err(Error::BadReply(_))
    ));

    let coils = dv51.read((dv51::RUN_COMMAND, dv51::DIRECTION_COMMAND));
    assert_eq!(
        answer(coils, "01 01 02"),
        Ok((false, dv51::Direction::Forward))
    );
    let run = || dv51.write(dv51::RUN_COMMAND, true);
    assert_eq!(answer(run(), "05 0001 FF00"), Ok(()));
    assert!(matches!(
        answer(run(), "05 0002 FF00"),
        Err(Error::WrongEcho { .. })
    ));
    let speed = || n700.write(n700::FREQUENCY_COMMAND, quantity!(60 Hz));
    assert_eq!(answer(speed(), "06 0004 1770"), Ok(()));
    assert!(matches!(
        answer(speed(), "06 0004 1771"),
        Err(Error::WrongEcho { .. })
    ));
}

#[test]
fn an_exception_is_never_a_success() {
    let write = || Target::<Dv51>::new(1).write(dv51::FREQUENCY_COMMAND, quantity!(50 Hz));
    let code = |result| match result {
        Err(Error::Exception(exception)) => exception.code(),
        other => panic!("{other:?}"),
    };
    // `modbus-core` decodes the DV51's own code as a successful `Custom` reply.
    assert_eq!(code(answer(write(), "86 21")), 0x21);
    let refusal = ExceptionResponse {
        function: FunctionCode::WriteSingleRegister,
        exception: Exception::IllegalDataAddress,
    };
    assert_eq!(
        code(request(write()).decode_modbus_core(ResponsePdu(Err(refusal)))),
        2
    );
}
