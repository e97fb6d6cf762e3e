use super::field_table::FieldTable;
use crate::map::{Buffer, Device, Reach, Span};

/// A struct whose fields are registers. The generator implements this, once for each block.
pub trait Record: Sized + 'static {
    /// The device that has it.
    type Device: Device;
    /// The protocols that reach all of its fields.
    type Reach;

    #[doc(hidden)]
    const NAME: &'static str;
    #[doc(hidden)]
    const COUNT: u16;
    /// The addresses of the first record and the stride, if one request reads any record.
    #[doc(hidden)]
    const WHOLE: Option<(Span, u16)>;

    /// Whether any field is scaled by an exponent in another register.
    #[doc(hidden)]
    const HAS_EXPONENTS: bool;

    /// An array for the raw forms of all the fields.
    #[doc(hidden)]
    type Raw: Buffer;

    /// Returns the place of each field in the first record.
    #[doc(hidden)]
    fn places<P: Reach>() -> FieldTable;

    #[doc(hidden)]
    fn decode(raw: &[u8]) -> Self;
}
