//! Between amounts and the buffer of a row that has an exponent.

use super::{Input, Row, Value};
use crate::{
    map::{Pending, Powers, number::Limits, raw::text::store_bytes},
    units::Unit,
    value::{Amount, Decimal, Integer, Quantity, ValueError},
};

/// Checks the amount against the row's limits, and keeps it for the write, which reads the exponent.
pub(super) fn encode_amount<R: Row>(amount: Decimal, raw: &mut [u8]) -> Result<usize, ValueError> {
    const { Limits::of(&R::DESCRIPTOR.encoding) }.check(amount)?;
    store_bytes(&Pending::pack(amount), Pending::SIZE, raw)
}

impl<U: Unit> Value for Amount<U> {
    type Written = Self;

    /// A row holds an `Option` of this, so no read comes here.
    fn decode<R: Row>(raw: &[u8]) -> Self {
        Self::decode_present::<R>(raw).unwrap_or(Self::new(Decimal::new(0, 0)))
    }

    fn decode_present<R: Row>(stored: &[u8]) -> Option<Self> {
        let exponent = const { R::DESCRIPTOR.encoding.exponent }?;
        let (raw, rest) = stored.split_at_checked(exponent.value_scalar.size())?;
        Powers(*rest.first_chunk()?)
            .amount(exponent, raw)
            .map(Self::new)
    }

    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        encode_amount::<R>(self.to_decimal(), raw)
    }
}

crate::__input!([U: Unit] for Amount<U>);

#[diagnostic::do_not_recommend]
impl<U: Unit, I: Integer, const DECIMALS: u8> Input<Amount<U>> for Quantity<U, I, DECIMALS> {
    fn encode_for<R: Row>(self, raw: &mut [u8]) -> Result<usize, ValueError> {
        encode_amount::<R>(self.to_decimal(), raw)
    }
}
