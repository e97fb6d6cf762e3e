//! Padded paths of logical segments.

use core::fmt;

use super::{Reader, Writer};
use crate::map::CipPath;

pub(crate) mod class {
    pub(crate) const IDENTITY: u16 = 0x01;
    pub(crate) const MESSAGE_ROUTER: u16 = 0x02;
    pub(crate) const ASSEMBLY: u16 = 0x04;
    pub(crate) const CONNECTION_MANAGER: u16 = 0x06;
}

const CLASS: u8 = 0x20;
const INSTANCE: u8 = 0x24;
const CONNECTION_POINT: u8 = 0x2C;
const ATTRIBUTE: u8 = 0x30;
const KEY: u8 = 0x34;
const DATA: u8 = 0x80;

/// The one format of electronic key.
const KEY_FORMAT: u8 = 4;

/// The low bits of a logical segment's type, which give the width of its value.
const WIDTH: u8 = 0b11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Segment<'a> {
    Class(u16),
    Instance(u16),
    ConnectionPoint(u16),
    Attribute(u16),
    /// The vendor, device type, product code and revision that the originator expects; 0 is any.
    Key([u8; 8]),
    /// Configuration data, in whole words.
    Data(&'a [u8]),
}

impl<'a> Segment<'a> {
    /// Writes the segment in its narrowest form.
    pub(crate) fn encode(self, out: &mut Writer<'_>) {
        let (kind, value) = match self {
            Self::Class(value) => (CLASS, value),
            Self::Instance(value) => (INSTANCE, value),
            Self::ConnectionPoint(value) => (CONNECTION_POINT, value),
            Self::Attribute(value) => (ATTRIBUTE, value),
            Self::Key(key) => {
                out.u8(KEY).u8(KEY_FORMAT).bytes(&key);
                return;
            }
            Self::Data(data) => {
                out.u8(DATA).words(&[], |out| {
                    out.bytes(data);
                });
                return;
            }
        };
        match u8::try_from(value) {
            Ok(value) => out.u8(kind).u8(value),
            Err(_) => out.u8(kind | 1).u8(0).u16(value),
        };
    }

    pub(crate) fn decode(path: &mut Reader<'a>) -> Option<Self> {
        let kind = path.u8()?;
        let segment = match kind & !WIDTH {
            CLASS => Self::Class,
            INSTANCE => Self::Instance,
            CONNECTION_POINT => Self::ConnectionPoint,
            ATTRIBUTE => Self::Attribute,
            _ if kind == KEY && path.u8()? == KEY_FORMAT => return path.array().map(Self::Key),
            _ if kind == DATA => return path.words().map(Self::Data),
            _ => return None,
        };
        Some(segment(match (kind & WIDTH, path.u8()?) {
            (0, value) => value.into(),
            (1, 0) => path.u16()?,
            (2, 0) => path.u32()?.try_into().ok()?,
            _ => return None,
        }))
    }
}

/// What a CIP service is sent to: an object, or one of its attributes. It prints in hex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub(crate) class: u16,
    pub(crate) instance: u16,
    pub(crate) attribute: Option<u16>,
}

impl Path {
    /// The path of that instance of that class. Instance 0 is the class itself.
    pub const fn object(class: u16, instance: u16) -> Self {
        Self {
            class,
            instance,
            attribute: None,
        }
    }

    /// The path of one attribute of an object.
    pub const fn attribute(class: u16, instance: u16, attribute: u16) -> Self {
        Self {
            class,
            instance,
            attribute: Some(attribute),
        }
    }

    /// Writes the path's segments, without their count.
    pub(crate) fn encode(self, out: &mut Writer<'_>) {
        Segment::Class(self.class).encode(out);
        Segment::Instance(self.instance).encode(out);
        if let Some(attribute) = self.attribute {
            Segment::Attribute(attribute).encode(out);
        }
    }

    pub(crate) fn decode(segments: &[u8]) -> Option<Self> {
        let mut segments = Reader(segments);
        let (Segment::Class(class), Segment::Instance(instance)) = (
            Segment::decode(&mut segments)?,
            Segment::decode(&mut segments)?,
        ) else {
            return None;
        };
        if segments.0.is_empty() {
            return Some(Self::object(class, instance));
        }
        let Segment::Attribute(attribute) = Segment::decode(&mut segments)? else {
            return None;
        };
        segments.end(Self::attribute(class, instance, attribute))
    }
}

impl From<CipPath> for Path {
    fn from(path: CipPath) -> Self {
        Self::attribute(path.class, path.instance, path.attribute)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02X}:{:02X}", self.class, self.instance)?;
        self.attribute
            .map_or(Ok(()), |attribute| write!(f, ":{attribute:02X}"))
    }
}

/// What a connection leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Endpoint {
    /// Class 3.
    MessageRouter,
    /// Class 1: instances of the assembly class.
    Assemblies {
        configuration: Option<u16>,
        output: u16,
        input: u16,
    },
}

impl Endpoint {
    /// Writes the connection path's segments, without their count.
    pub(crate) fn encode(self, out: &mut Writer<'_>) {
        let Self::Assemblies {
            configuration,
            output,
            input,
        } = self
        else {
            return Path::object(class::MESSAGE_ROUTER, 1).encode(out);
        };
        Segment::Class(class::ASSEMBLY).encode(out);
        if let Some(instance) = configuration {
            Segment::Instance(instance).encode(out);
        }
        Segment::ConnectionPoint(output).encode(out);
        Segment::ConnectionPoint(input).encode(out);
    }

    /// Reads a connection path, and its electronic key if there is one. Configuration data is
    /// passed over.
    pub(crate) fn decode(segments: &[u8]) -> Option<(Self, Option<[u8; 8]>)> {
        let mut segments = Reader(segments);
        let (mut key, mut class, mut points, mut count) = (None, None, [0; 3], 0);
        while !segments.0.is_empty() {
            match (Segment::decode(&mut segments)?, class) {
                (Segment::Key(bytes), None) => key = Some(bytes),
                (Segment::Class(next), _) if class.is_none_or(|class| class == next) => {
                    class = Some(next);
                }
                (Segment::Instance(point) | Segment::ConnectionPoint(point), Some(_)) => {
                    *points.get_mut(count)? = point;
                    count += 1;
                }
                (Segment::Data(_), Some(_)) => {}
                _ => return None,
            }
        }
        let (configuration, output, input) = match (class?, points.get(..count)?) {
            (class::MESSAGE_ROUTER, [1]) => return Some((Self::MessageRouter, key)),
            (class::ASSEMBLY, &[output, input]) => (None, output, input),
            (class::ASSEMBLY, &[first, output, input]) => (Some(first), output, input),
            _ => return None,
        };
        let assemblies = Self::Assemblies {
            configuration,
            output,
            input,
        };
        Some((assemblies, key))
    }
}
