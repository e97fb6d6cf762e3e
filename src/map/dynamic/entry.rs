use core::{fmt, ptr};

use crate::map::{
    BlockDescriptor, CipPath, ConnectionDescriptor, Descriptor, Device, DeviceDescriptor, Mapping,
    Place, Refusal, Span,
};

/// One value in a device, chosen at run time: a row, and which of its repeats.
///
/// It prints as the name that finds it: `output_frequency`, `trip_log_code[3]`.
#[derive(Clone, Copy)]
pub struct Entry {
    pub(super) device: &'static DeviceDescriptor,
    pub(super) descriptor: &'static Descriptor,
    pub(super) index: u16,
}

impl Entry {
    /// Its row.
    pub const fn descriptor(self) -> &'static Descriptor {
        self.descriptor
    }

    /// Which repeat it is, if the row repeats.
    pub fn index(self) -> Option<u16> {
        self.descriptor.repeat.map(|_| self.index)
    }

    /// Its Modbus addresses, with any [`gap`](Descriptor::gap) between its halves.
    pub fn span(self) -> Option<Span> {
        self.descriptor.span.and(self.place(&self.mapping()).span())
    }

    /// Its CIP path.
    pub fn cip(self) -> Option<CipPath> {
        self.place(&self.mapping()).cip()
    }

    /// The value that scales it as a power of ten, if its row has an exponent.
    pub fn exponent(self) -> Option<Self> {
        let exponent = self.descriptor.encoding.exponent?;
        self.device
            .entry(exponent.row, exponent.repeat.map_or(0, |_| self.index))
    }

    pub(crate) const fn mapping(self) -> Mapping {
        Mapping::of(self.descriptor)
    }

    /// A place borrows its mapping, which for an entry lies on the caller's stack.
    pub(crate) const fn place(self, mapping: &Mapping) -> Place<'_> {
        Place::first(mapping, self.descriptor).after(self.index)
    }

    pub(super) fn check_device(self, device: impl Device) -> Result<(), Refusal> {
        if ptr::eq(self.device, device.descriptor()) {
            Ok(())
        } else {
            Err(Refusal::OtherDevice)
        }
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.descriptor, other.descriptor) && self.index == other.index
    }
}

impl Eq for Entry {}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt_indexed(self.descriptor.name, self.index(), f)
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One block in a device, chosen at run time. It prints as the name that finds it: `trip_log[3]`.
#[derive(Clone, Copy)]
pub struct BlockEntry {
    pub(super) device: &'static DeviceDescriptor,
    pub(super) descriptor: &'static BlockDescriptor,
    pub(super) index: u16,
}

impl BlockEntry {
    /// Its row in the spec's table of blocks.
    pub const fn descriptor(self) -> &'static BlockDescriptor {
        self.descriptor
    }

    /// Which record it is, if the block repeats.
    pub fn index(self) -> Option<u16> {
        self.descriptor.count.map(|_| self.index)
    }

    /// Each field's name and register. A field that is an array comes once for each element.
    pub fn fields(self) -> impl Iterator<Item = (&'static str, Entry)> + Clone {
        self.descriptor.fields.iter().flat_map(move |&(name, row)| {
            let indices = if self.descriptor.count.is_some() {
                self.index..=self.index
            } else {
                0..=u16::MAX
            };
            indices.map_while(move |index| Some((name, self.device.entry(row, index)?)))
        })
    }
}

impl fmt::Display for BlockEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt_indexed(self.descriptor.name, self.index(), f)
    }
}

impl fmt::Debug for BlockEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One class 1 connection of a device, chosen at run time. It prints as its name.
#[derive(Clone, Copy)]
pub struct ConnectionEntry {
    pub(crate) device: &'static DeviceDescriptor,
    pub(super) descriptor: &'static ConnectionDescriptor,
    pub(super) output: Entry,
    pub(super) input: Entry,
}

impl ConnectionEntry {
    /// Its row in the spec's table of connections.
    pub const fn descriptor(self) -> &'static ConnectionDescriptor {
        self.descriptor
    }

    /// The assembly that the scanner sends.
    pub const fn output(self) -> Entry {
        self.output
    }

    /// The assembly that the device sends.
    pub const fn input(self) -> Entry {
        self.input
    }
}

impl fmt::Display for ConnectionEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.descriptor.name)
    }
}

impl fmt::Debug for ConnectionEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn fmt_indexed(name: &str, index: Option<u16>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match index {
        Some(index) => write!(f, "{name}[{index}]"),
        None => f.pad(name),
    }
}
