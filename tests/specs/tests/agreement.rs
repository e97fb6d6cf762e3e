//! The typed API and the descriptors agree, for every register and block of every device.

use std::fmt::Display;

use regbus::__private::{Portable, Ported};
use regbus::Target;
use regbus::devices::*;
use regbus::map::{
    AnyProtocol, Block, Cip, Command, Descriptor, Device, Modbus, Reachable, Readable, Reading,
    Record, Register, Repeated, Row, Unplaced, Value,
};
use regbus::modbus::{Format, Request};
use regbus::value::{DateTime, ValueError};
use regbus_compat::{plain, wide};
use serde::Serialize;
use serde_json::Value as Json;

/// A generated constant.
trait Agrees {
    fn agrees(self);
}

#[test]
#[allow(deprecated)]
fn typed_and_descriptor_decoding_agree() {
    // One line for each pinned constant: `n700::RUN_COMMAND.agrees();`.
    include!(concat!(env!("OUT_DIR"), "/agreement.rs"));
}

impl<R: Row<Value: Portable>> Agrees for Register<R> {
    fn agrees(self) {
        value_agrees(self.descriptor(), &|raw| {
            let value = R::Value::decode::<R>(raw);
            (
                json(&Ported(value)),
                value.encode::<regbus::map::Allowed<R>>(&mut [0; 250]),
            )
        });
    }
}

impl<R: Row<Value: Portable>> Agrees for Repeated<Register<R>> {
    fn agrees(self) {
        self.at::<0>().agrees();
    }
}

impl<R: Row<Value: Portable>> Agrees for Unplaced<Register<R>> {
    fn agrees(self) {
        self.at_index(0).agrees();
    }
}

impl<R: Row> Agrees for Command<R> {
    fn agrees(self) {
        assert_eq!(self.descriptor().encoding.size, 0);
    }
}

type Typed<'a> = &'a dyn Fn(&[u8]) -> (Json, Result<usize, ValueError>);

/// Both decode the same bytes to the same value, and both take or refuse it in a write.
fn value_agrees(row: &Descriptor, typed: Typed<'_>) {
    let encoding = &row.encoding;
    let size = usize::from(encoding.size);
    let mut patterns = vec![
        vec![0; size],
        vec![0xFF; size],
        (0..size).map(|index| noise(index as u16)).collect(),
    ];
    patterns.extend([1, 2, 5, 100].map(|low| [vec![low], vec![0; size - 1]].concat()));
    patterns.extend(row.default.map(<[u8]>::to_vec));
    for raw in patterns {
        let (value, encoded) = typed(&raw);
        assert_eq!(
            existing(&value),
            json(&encoding.decode(&raw)),
            "{} from {raw:02X?}",
            row.name
        );
        let is_exact =
            !existing(&value).is_null() && !value.is_boolean() && encoding.scalar.size() > 1;
        if is_exact {
            assert_eq!(
                encoded.map(drop),
                encoding.check(&raw),
                "{} from {raw:02X?}",
                row.name
            );
        }
    }
}

impl<T: Record<Reach: Compares<T>>> Agrees for Block<T> {
    fn agrees(self) {
        T::Reach::compare(self);
    }
}

impl<T: Record<Reach: Compares<T>>> Agrees for Repeated<Block<T>> {
    fn agrees(self) {
        self.iter().next_back().unwrap().agrees();
    }
}

/// Blocks are compared over Modbus. One that only CIP reaches is a list of its registers.
trait Compares<T> {
    fn compare(block: Block<T>);
}

impl<T> Compares<T> for Cip {
    fn compare(_: Block<T>) {}
}

impl<T: Record<Reach = Self, Device: Default> + Serialize> Compares<T> for Modbus {
    fn compare(block: Block<T>) {
        block_agrees(block);
    }
}

impl<T: Record<Reach = Self, Device: Default> + Serialize> Compares<T> for AnyProtocol {
    fn compare(block: Block<T>) {
        block_agrees(block);
    }
}

/// Both make the same requests, and get the same fields out of the replies.
fn block_agrees<T: Record<Device: Default> + Serialize>(block: Block<T>)
where
    Block<T>: Readable<T::Device, Value = T> + Reachable<Modbus>,
{
    let device = T::Device::default().descriptor();
    let width = device.dialect.register_bytes;
    let mut request = Request::new(Target::<T::Device>::new(1).read(block), Format::Pdu).unwrap();
    let requests = serve(width, &mut |reply| {
        (reply.is_empty() || request.advance(reply).unwrap()).then(|| request.bytes().to_vec())
    });
    fields_agree(
        device,
        &format_args!("{block:?}"),
        &requests,
        &json(&request.finish().unwrap()),
    );
}

fn fields_agree(
    device: &'static regbus::map::DeviceDescriptor,
    name: &dyn Display,
    requests: &[Vec<u8>],
    typed: &Json,
) {
    let fields = device.find_block(&name.to_string()).unwrap().fields();
    let mut readings: Vec<Reading> = fields
        .clone()
        .map(|(_, entry)| Reading::new(entry))
        .collect();
    let mut request =
        Request::new(Target::of(device, 1).read(&mut readings[..]), Format::Pdu).unwrap();
    let width = device.dialect.register_bytes;
    let by_descriptor = serve(width, &mut |reply| {
        (reply.is_empty() || request.advance(reply).unwrap()).then(|| request.bytes().to_vec())
    });
    assert_eq!(requests, by_descriptor, "{name}");

    let is_repeated = name.to_string().ends_with(']');
    for ((field, entry), reading) in fields.zip(&readings) {
        let value = typed.get(field).unwrap_or(&typed[format!("{field}_")]);
        let value = entry
            .index()
            .filter(|_| !is_repeated)
            .map_or(value, |index| &value[usize::from(index)]);
        assert_eq!(existing(value), json(&reading.value()), "{name}: {field}");
    }
}

/// Answers reads with bytes that depend on the address, and returns the requests.
fn serve(register_bytes: u8, next: &mut dyn FnMut(&[u8]) -> Option<Vec<u8>>) -> Vec<Vec<u8>> {
    let (mut requests, mut reply) = (Vec::new(), Vec::new());
    while let Some(request) = next(&reply) {
        let &[function, a, b, c, d] = &request[..] else {
            panic!("a read has five bytes")
        };
        let (first, count, width) = (
            u16::from_be_bytes([a, b]),
            u16::from_be_bytes([c, d]),
            u16::from(register_bytes),
        );
        let len = if function <= 2 {
            count.div_ceil(8)
        } else {
            count * width
        };
        reply = vec![function, len as u8];
        reply.extend((0..len).map(|index| noise(first.wrapping_mul(width).wrapping_add(index))));
        requests.push(request);
    }
    requests
}

/// A typed `DateTime` keeps a date that cannot be, where a descriptor gives no value.
fn existing(value: &Json) -> Json {
    let text = value.as_str().unwrap_or_default();
    let (seconds, _) = text.split_once('.').unwrap_or((text, ""));
    match [seconds, text].map(str::parse::<DateTime>) {
        [Ok(_), time] if !time.is_ok_and(|time| time.is_valid()) => Json::Null,
        _ => value.clone(),
    }
}

fn noise(position: u16) -> u8 {
    (position.wrapping_add(1).wrapping_mul(40_503) >> 7) as u8
}

fn json(value: &impl Serialize) -> Json {
    serde_json::to_value(value).unwrap()
}
