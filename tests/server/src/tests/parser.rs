//! The request parser against the standard's limits, and against another crate's encoder.

use modbus_core::rtu::{self, Header, RequestAdu};
use modbus_core::{Coils, Data, Request};
use proptest::collection::vec;
use proptest::prelude::*;
use regbus::map::{Cause, Dialect, Span, Table};
use regbus::modbus::request_pdu::{RequestPdu, Written};

const DIALECT: &Dialect = &Dialect {
    functions: Dialect::STANDARD.functions | 1 << 8 | 1 << 23,
    ..Dialect::STANDARD
};

fn encoded(request: Request<'_>) -> Vec<u8> {
    let adu = RequestAdu {
        hdr: Header { slave: 1 },
        pdu: modbus_core::RequestPdu(request),
    };
    let mut frame = [0; 300];
    let len = rtu::client::encode_request(adu, &mut frame).unwrap();
    frame[1..len - 2].to_vec()
}

/// The span of a request, or the fault that the standard finds first.
fn expected(table: Table, first: u16, count: usize, most: usize) -> Result<Span, Cause> {
    if !(1..=most).contains(&count) {
        return Err(Cause::Format);
    }
    let last = u16::try_from(usize::from(first) + count - 1).map_err(|_| Cause::Address)?;
    Ok(Span::new(table, first, last))
}

fn address() -> impl Strategy<Value = u16> {
    prop_oneof![any::<u16>(), 65_400..=u16::MAX]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn reads_parse_as_they_were_encoded(first in address(), count in prop_oneof![0..130_u16, 1995..2005_u16]) {
        for (request, table, most) in [
            (Request::ReadCoils(first, count), Table::Coil, 2000),
            (Request::ReadDiscreteInputs(first, count), Table::Discrete, 2000),
            (Request::ReadHoldingRegisters(first, count), Table::Holding, 125),
            (Request::ReadInputRegisters(first, count), Table::Input, 125),
        ] {
            let (pdu, span) = (encoded(request), expected(table, first, count.into(), most));
            prop_assert_eq!(RequestPdu::parse(&pdu, DIALECT), span.map(RequestPdu::Read));
        }
    }

    #[test]
    fn registers_parse_as_they_were_encoded(first in address(), words in vec(any::<u16>(), 1..126)) {
        let mut buffer = vec![0; 2 * words.len()];
        let pdu = encoded(Request::WriteMultipleRegisters(first, Data::from_words(&words, &mut buffer).unwrap()));
        let data = Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes()));
        let span = expected(Table::Holding, first, words.len(), 123);
        let write = span.map(|span| RequestPdu::Write(Written { span, data: &data }));
        prop_assert_eq!(RequestPdu::parse(&pdu, DIALECT), write);
    }

    #[test]
    fn coils_parse_as_they_were_encoded(first in 0..60_000_u16, coils in vec(any::<bool>(), 1..70)) {
        let mut buffer = [0; 16];
        let many = Request::WriteMultipleCoils(first, Coils::from_bools(&coils, &mut buffer).unwrap());
        for (pdu, coils) in [(encoded(many), &coils[..]), (encoded(Request::WriteSingleCoil(first, coils[0])), &coils[..1])] {
            let Ok(RequestPdu::Write(written)) = RequestPdu::parse(&pdu, DIALECT) else {
                panic!("{pdu:02X?} is no write");
            };
            prop_assert_eq!(Ok(written.span), expected(Table::Coil, first, coils.len(), 1968));
            prop_assert_eq!(Vec::from_iter((0..coils.len()).map(|index| written.bit(index))), coils);
        }
    }

    /// Otherwise a request would be cut out of a line at one length, and parsed at another.
    #[test]
    fn only_a_pdu_of_its_announced_length_moves_data(
        function in prop_oneof![1..=6_u8, 15..=16_u8, Just(23)],
        data in vec(0..3_u8, 0..12),
    ) {
        let pdu = [&[function], &*data].concat();
        let announced = |len| RequestPdu::announced_len(&pdu[..len], DIALECT, None).unwrap();
        if RequestPdu::parse(&pdu, DIALECT).is_ok() {
            prop_assert_eq!(announced(pdu.len()), pdu.len());
            prop_assert!((0..pdu.len()).all(|len| len < announced(len) && announced(len) <= pdu.len()));
        }
    }
}
