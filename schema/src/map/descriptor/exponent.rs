use super::{CipPath, Missing, Order, Repeat, Scalar, Span};

/// The row whose value is the power of ten by which another row's raw number is scaled.
///
/// The hidden fields repeat what the request engine needs of both rows, so that a firmware links
/// neither's descriptor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponent {
    /// The exponent's row, as an index into the device's `registers`. If that row repeats, each of
    /// its repeats scales the value with the same index.
    pub row: usize,
    #[doc(hidden)]
    pub span: Option<Span>,
    #[doc(hidden)]
    pub order: Order,
    #[doc(hidden)]
    pub alone: bool,
    #[doc(hidden)]
    pub cip: Option<CipPath>,
    #[doc(hidden)]
    pub repeat: Option<Repeat>,
    #[doc(hidden)]
    pub scalar: Scalar,
    #[doc(hidden)]
    pub missing: Option<Missing>,
    #[doc(hidden)]
    pub value_scalar: Scalar,
    #[doc(hidden)]
    pub value_missing: Option<Missing>,
    /// One Modbus read can bring both rows for the value's repeats from the first index on, up to but
    /// not including the second.
    #[doc(hidden)]
    pub joined: (u16, u16),
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Exponent {
    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        row: 0,
        span: None,
        order: Order::Abcd,
        alone: false,
        cip: None,
        repeat: None,
        scalar: Scalar::I16,
        missing: None,
        value_scalar: Scalar::U16,
        value_missing: None,
        joined: (0, 1),
        __non_exhaustive: (),
    };
}
