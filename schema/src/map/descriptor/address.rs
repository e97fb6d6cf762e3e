use core::fmt;

/// One of the four Modbus address spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    /// Bits that can be written.
    Coil,
    /// Read-only bits.
    Discrete,
    /// Registers that can be written.
    Holding,
    /// Read-only registers.
    Input,
}

impl Table {
    /// Whether an address holds one bit.
    pub const fn holds_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }
}

/// A run of Modbus addresses, as sent on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The address space.
    pub table: Table,
    /// The lowest address.
    pub first: u16,
    /// The highest address, which is included.
    pub last: u16,
}

impl Span {
    /// The addresses that are left when `gap` of them are taken from the middle: one span, or two.
    #[doc(hidden)]
    pub fn without_gap(self, gap: u8) -> impl Iterator<Item = Self> {
        let half = (self.last.saturating_sub(self.first)).saturating_sub(gap.into()) / 2;
        let halves = [
            Self {
                last: self.first + half,
                ..self
            },
            Self {
                first: self.last - half,
                ..self
            },
        ];
        let whole = (gap == 0).then_some(self);
        whole
            .into_iter()
            .chain(halves.into_iter().filter(move |_| gap > 0))
    }

    /// The span from `first` to `last`, inclusive.
    pub const fn new(table: Table, first: u16, last: u16) -> Self {
        Self { table, first, last }
    }

    /// How many addresses the span has.
    pub const fn count(self) -> usize {
        self.last.wrapping_sub(self.first) as usize + 1
    }

    /// Whether all of `other` lies in this span.
    pub const fn contains(self, other: Self) -> bool {
        self.table as u8 == other.table as u8
            && self.first <= other.first
            && other.last <= self.last
    }
}

/// The order of a number's bytes on a Modbus wire, `A` being the most significant.
///
/// Swapped words apply to numbers wider than 16 bits; swapped bytes also to those of 16, and to text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Order {
    /// Big-endian, as the Modbus standard has it.
    #[default]
    Abcd,
    /// The low word first.
    Cdab,
    /// The high word first, and the bytes of each word swapped.
    Badc,
    /// Little-endian.
    Dcba,
}

/// The address of a CIP attribute. It prints in hex: `72:01:0A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CipPath {
    /// The object's class.
    pub class: u16,
    /// The object; 0 is the class itself.
    pub instance: u16,
    /// The attribute.
    pub attribute: u16,
}

impl CipPath {
    /// The path `class:instance:attribute`.
    pub const fn new(class: u16, instance: u16, attribute: u16) -> Self {
        Self {
            class,
            instance,
            attribute,
        }
    }
}

impl fmt::Display for CipPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:02X}:{:02X}:{:02X}",
            self.class, self.instance, self.attribute
        )
    }
}

/// How often a row repeats, and how far each repeat is from the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Repeat {
    /// How many repeats there are, the first included.
    pub count: u16,
    /// What each repeat adds to the Modbus address.
    pub stride: u16,
    /// What each repeat adds to the CIP instance.
    pub instance_step: u16,
    /// What each repeat adds to the CIP attribute.
    pub attribute_step: u16,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Repeat {
    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        count: 1,
        stride: 0,
        instance_step: 0,
        attribute_step: 0,
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(count: u16, stride: u16, instance_step: u16, attribute_step: u16) -> Self {
        Self {
            count,
            stride,
            instance_step,
            attribute_step,
            ..Self::EMPTY
        }
    }
}
