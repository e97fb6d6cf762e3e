use super::{CipPath, Encoding, Order, Repeat, Span};

/// One row of a spec's register table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Descriptor {
    /// The name, in snake_case.
    pub name: &'static str,
    /// Earlier names, which a search by name still finds.
    pub former_names: &'static [&'static str],
    /// The manual's code: `F007`.
    pub code: Option<&'static str>,
    /// A description in one line.
    pub description: &'static str,
    /// The manual's section.
    pub source: &'static str,
    /// How far the manual bears the row out.
    pub confidence: Confidence,
    /// An erratum or a caveat; often empty.
    pub note: &'static str,
    /// Whether the register can be read and written.
    pub access: Access,
    /// What the row's bytes mean.
    pub encoding: Encoding,
    /// The factory's value, in raw form, if all repeats share it. See [`default_at`](Self::default_at).
    pub default: Option<&'static [u8]>,
    /// The factory's value of each repeat, in raw form, if the spec gives them one by one.
    pub repeat_defaults: &'static [&'static [u8]],
    /// The Modbus addresses of the first repeat.
    pub span: Option<Span>,
    /// How many addresses in the middle of `span` belong to other rows, if the value's halves lie apart.
    pub gap: u8,
    /// Whether the manual gives only the address's high byte, and the caller supplies the low one as the
    /// index of a repeat.
    pub needs_index: bool,
    /// The byte order on a Modbus wire.
    pub order: Order,
    /// The CIP path of the first repeat.
    pub cip: Option<CipPath>,
    /// The row's own repeats, or those of its block.
    pub repeat: Option<Repeat>,
    /// Whether a write of any value may be sent again when no reply comes.
    pub retry: bool,
    /// The values that may be sent again although `retry` is `false`: a stop, but no start.
    pub retry_only: &'static [BitPattern],
    /// The value that the row holds on the right device, in raw form.
    pub expect: Option<&'static [u8]>,
    /// Whether the row is a setting that a backup keeps, and how a restore treats it.
    pub backup: Backup,
    /// Whether the row shares no Modbus request, with other rows or among its own repeats.
    pub alone: bool,
    /// The only standard function that writes the row: 6 or 16. With 6, each register of a wider
    /// value takes a request of its own.
    pub write_function: Option<u8>,
    /// The vendor's function code, where no standard one serves. A command that has one may lack a
    /// `span`, and its request then holds no address.
    pub function: Option<u8>,
    /// The fixed data of a command or a vendor's function.
    pub payload: u32,
    /// Whether the request is the vendor's function code and nothing else.
    pub omits_payload: bool,
    /// Another place where the device keeps the same value.
    pub alias: Option<Alias>,
    /// The coils or discrete inputs that also show this bit field, from its bit 0 on.
    pub bits_at: Option<Span>,
    /// Whether the row is from code that was generated before `bits_at` was a field.
    #[doc(hidden)]
    pub omits_bits_at: bool,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Descriptor {
    /// The most bytes in a value that has an `expect` cell.
    #[doc(hidden)]
    pub const MAX_EXPECT: usize = 32;

    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        name: "",
        former_names: &[],
        code: None,
        description: "",
        source: "",
        confidence: Confidence::Printed,
        note: "",
        access: Access::ReadOnly,
        encoding: Encoding::EMPTY,
        default: None,
        repeat_defaults: &[],
        span: None,
        gap: 0,
        needs_index: false,
        order: Order::Abcd,
        cip: None,
        repeat: None,
        retry: true,
        retry_only: &[],
        expect: None,
        backup: Backup::No,
        alone: false,
        write_function: None,
        function: None,
        payload: 0,
        omits_payload: false,
        alias: None,
        bits_at: None,
        omits_bits_at: false,
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(name: &'static str, access: Access, encoding: Encoding) -> Self {
        Self {
            name,
            access,
            encoding,
            ..Self::EMPTY
        }
    }

    /// The factory's value of the repeat with that index, in raw form.
    pub fn default_at(&self, index: u16) -> Option<&'static [u8]> {
        let own = self.repeat_defaults.get(usize::from(index));
        own.copied().or(self.default)
    }

    /// How many values the row stands for: 1 unless it repeats.
    pub const fn count(&self) -> u16 {
        match self.repeat {
            Some(repeat) => repeat.count,
            None => 1,
        }
    }

    /// Whether a Modbus link can read or write the row.
    pub const fn is_on_modbus(&self) -> bool {
        self.span.is_some() || self.function.is_some()
    }

    /// Whether a write of that raw form may be sent again when no reply comes.
    pub const fn may_retry(&self, raw: &[u8]) -> bool {
        let mut patterns = self.retry_only;
        while let [pattern, rest @ ..] = patterns {
            if pattern.matches(raw) {
                return true;
            }
            patterns = rest;
        }
        self.retry
    }
}

/// A set of raw forms of up to 8 bytes: those that have `bits` wherever `mask` is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BitPattern {
    /// The bits that are compared.
    pub mask: u64,
    /// What the compared bits must be. The others are 0.
    pub bits: u64,
}

impl BitPattern {
    /// Whether that raw form is in the set. One that is too short for the mask is not.
    #[inline]
    pub const fn matches(self, mut raw: &[u8]) -> bool {
        let Self { mut mask, mut bits } = self;
        while let [byte, rest @ ..] = raw {
            if *byte & mask as u8 != bits as u8 {
                return false;
            }
            (raw, mask, bits) = (rest, mask >> 8, bits >> 8);
        }
        mask == 0
    }
}

/// Whether a register can be read and written. It prints as in a spec: `r`, `w` or `rw`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    /// The register can only be read.
    ReadOnly,
    /// The register can only be written.
    WriteOnly,
    /// The register can be read and written.
    ReadWrite,
}

impl Access {
    /// Whether the register can be read.
    pub const fn is_readable(self) -> bool {
        !matches!(self, Self::WriteOnly)
    }

    /// Whether the register can be written.
    pub const fn is_writable(self) -> bool {
        !matches!(self, Self::ReadOnly)
    }
}

/// How far the manual bears a row out. It prints as in a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Confidence {
    /// The manual says so, and nothing contradicts it.
    #[default]
    Printed,
    /// The manual contradicts itself, and the evidence settles it.
    Corrected,
    /// The manual does not settle the row, so writing it takes an opt-in.
    Unsure,
}

/// Whether a row is a setting, which a backup keeps and a restore writes. It prints as in a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Backup {
    /// The row is no setting, and is never restored.
    #[default]
    No,
    /// The row is an ordinary setting.
    Yes,
    /// The setting changes how the device is reached, so restoring it takes an opt-in.
    Link,
    /// The setting can lock others, so it is restored after them.
    Last,
}

/// Where a value really lives. Rows are indices into the device's `registers`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alias {
    /// The value is in that row.
    Same(usize),
    /// The value is in that bit of that row.
    Bit(usize, u8),
    /// The value is in the holding register whose address that row holds.
    Via(usize),
}

impl Alias {
    /// The row that the alias names.
    #[doc(hidden)]
    pub const fn row(self) -> usize {
        let (Self::Same(row) | Self::Bit(row, _) | Self::Via(row)) = self;
        row
    }
}
