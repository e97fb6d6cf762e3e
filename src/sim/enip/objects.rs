//! A device's attributes, by CIP path.

use std::{collections::BTreeMap, net::SocketAddrV4, time::Duration, vec, vec::Vec};

use super::{
    encode::encode,
    status::{NO_ATTRIBUTE, NO_CLASS, NO_INSTANCE, NOT_GETTABLE},
};
use crate::{
    enip::{
        Identity, Path,
        wire::{Reader, attribute, path::class},
    },
    exchange::Status,
    map::{Cause, CipPath, DeviceDescriptor, Entry},
    sim::{store::Transaction, unit::Unit},
    value::{Text, Version},
};

const TCP_IP: u16 = 0xF5;
const INACTIVITY_TIMEOUT: CipPath = CipPath::new(TCP_IP, 1, 0x0D);

/// The standard's default inactivity timeout, in seconds.
const USUAL_INACTIVITY_TIMEOUT: u16 = 120;

const OPERATIONAL: u8 = 3;

pub(super) enum Attribute {
    Row(Entry),
    /// An attribute that every device must have, and the spec leaves out.
    Fixed(Vec<u8>),
}

impl Attribute {
    fn is_readable(&self) -> bool {
        !matches!(self, Self::Row(entry) if !entry.descriptor().access.is_readable())
    }

    /// The attribute's data, as it goes into a reply.
    pub(super) fn read(&self, transaction: &mut Transaction<'_>) -> Result<Vec<u8>, Cause> {
        let entry = match self {
            Self::Row(entry) => *entry,
            Self::Fixed(raw) => return Ok(raw.clone()),
        };
        let raw = transaction.read(entry)?;
        let mut data = encode(&raw, |out| attribute::encode(out, &entry.mapping(), &raw));
        // This one object pads its names to whole words.
        if entry.cip().is_some_and(|path| path.class == TCP_IP)
            && entry.descriptor().encoding.varies_in_length()
        {
            data.resize(data.len().next_multiple_of(2), 0);
        }
        Ok(data)
    }
}

pub(super) struct Objects(BTreeMap<CipPath, Attribute>);

impl Objects {
    pub(super) fn of(device: &'static DeviceDescriptor) -> Self {
        let name = Text::<32>::truncated(device.title.as_bytes());
        let name = [&[name.as_bytes().len() as u8], name.as_bytes()].concat();
        let word = || vec![0; 2];
        let identity = [word(), word(), word(), vec![1, 1], word(), vec![0; 4], name];
        let identity = (1..).zip(identity).map(|(number, raw)| {
            let path = CipPath::new(class::IDENTITY, 1, number);
            (path, Attribute::Fixed(raw))
        });
        let rows = device.entries();
        let mut attributes = BTreeMap::from_iter(identity);
        attributes.extend(rows.filter_map(|entry| Some((entry.cip()?, Attribute::Row(entry)))));
        Self(attributes)
    }

    /// The attributes of the path's object, in the order of their numbers.
    pub(super) fn object(&self, path: Path) -> Result<impl Iterator<Item = &Attribute>, Status> {
        let at = |instance, attribute| CipPath::new(path.class, instance, attribute);
        let class = at(0, 0)..=at(u16::MAX, u16::MAX);
        self.0.range(class).next().ok_or(NO_CLASS)?;
        let object = (self.0).range(at(path.instance, 0)..=at(path.instance, u16::MAX));
        object.clone().next().ok_or(NO_INSTANCE)?;
        Ok(object.map(|(_, attribute)| attribute))
    }

    pub(super) fn attribute(&self, path: Path) -> Result<&Attribute, Status> {
        let number = path.attribute.ok_or(NO_ATTRIBUTE)?;
        let path = CipPath::new(path.class, path.instance, number);
        self.0.get(&path).ok_or(NO_ATTRIBUTE)
    }

    pub(super) fn gettable(&self, path: Path) -> Result<&Attribute, Status> {
        let attribute = Some(self.attribute(path)?);
        attribute.filter(|it| it.is_readable()).ok_or(NOT_GETTABLE)
    }

    pub(super) fn all_gettable(&self, path: Path) -> Result<Vec<&Attribute>, Status> {
        Ok(self.object(path)?.filter(|it| it.is_readable()).collect())
    }

    /// What the Identity object holds now.
    pub(super) fn identity(&self, unit: &Unit, address: SocketAddrV4) -> Identity {
        let raw = |number| self.peek(unit, CipPath::new(class::IDENTITY, 1, number));
        let word = |number| Reader(&raw(number)).u16().unwrap_or(0);
        let [major, minor] = word(4).to_le_bytes();
        Identity {
            address,
            vendor_id: word(1),
            device_type: word(2),
            product_code: word(3),
            revision: Version::new(major.into(), minor.into(), 0),
            status: word(5),
            serial_number: Reader(&raw(6)).u32().unwrap_or(0),
            product_name: Text::truncated(raw(7).get(1..).unwrap_or_default()),
            state: OPERATIONAL,
        }
    }

    /// How long a TCP connection may be silent, if there is a limit.
    pub(super) fn inactivity_timeout(&self, unit: &Unit) -> Option<Duration> {
        let seconds = Reader(&self.peek(unit, INACTIVITY_TIMEOUT)).u16();
        let seconds = seconds.unwrap_or(USUAL_INACTIVITY_TIMEOUT);
        (seconds != 0).then(|| Duration::from_secs(seconds.into()))
    }

    /// An attribute's raw form, read with no hook. It is empty if there is no such attribute.
    fn peek(&self, unit: &Unit, path: CipPath) -> Vec<u8> {
        match self.0.get(&path) {
            Some(Attribute::Row(entry)) => unit.get(*entry),
            Some(Attribute::Fixed(raw)) => raw.clone(),
            None => Vec::new(),
        }
    }
}
