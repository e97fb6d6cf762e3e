//! Values that are scaled by an exponent in another register.
//!
//! A read shows its visitor three places for such a value: the exponent, the value, and the exponent
//! again. Where one request can bring both rows, each of the three asks for that request. Otherwise
//! they take turns, and the value counts only if the exponent stayed the same.

use super::{
    Exponent, Function, Mapping, Packing, Place, Repeat, Retry, Turn, Visitor, raw::extent::Extent,
};
use crate::value::Decimal;

/// The longest raw form of an exponent, or of a value that has one.
pub(crate) const NUMBER_SIZE: usize = 8;

/// The exponent's power before its value was read, and after. Each byte is 0 for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Powers(pub(crate) [u8; 2]);

impl Powers {
    pub(crate) const SIZE: usize = 2;
    pub(crate) const UNREAD: Self = Self([0; 2]);
    /// A byte holds the power plus this.
    const BIAS: u8 = Exponent::LIMIT + 1;

    /// Returns the powers of an exponent that did not change.
    pub(crate) fn steady(power: Option<i8>) -> Self {
        Self([power.map_or(0, |power| Self::BIAS.wrapping_add_signed(power)); 2])
    }

    /// Returns the amount in `raw`, unless it or its exponent is missing, or the exponent changed.
    pub(crate) fn amount(self, exponent: &Exponent, raw: &[u8]) -> Option<Decimal> {
        match self.0 {
            [before @ 1..=u8::MAX, after] if before == after => {
                exponent.load(raw, before.wrapping_sub(Self::BIAS) as i8)
            }
            _ => None,
        }
    }

    /// Whether the exponent had one valid power before the value was read, and another after.
    pub(crate) const fn have_changed(self) -> bool {
        let [before, after] = self.0;
        before != 0 && after != 0 && before != after
    }

    /// Shows the visitor the three places. Returns how much of `raw` it filled, if it had the value.
    pub(crate) fn visit(
        &mut self,
        place: Place<'_>,
        raw: &mut [u8],
        visitor: &mut impl Visitor,
    ) -> Option<usize> {
        let of_exponent = ExponentPlace::of(place)?;
        let [first, middle, last] = turns(place, &of_exponent, visitor.joins_exponents());
        let [before, after] = &mut self.0;
        // A buffer can be left from an earlier read, and this one can fail halfway. So `after` is
        // cleared whenever something that it should follow arrives.
        if let Some(power) = of_exponent.visit_in(first, visitor) {
            (*before, *after) = (Self::steady(power).0[0], 0);
        }
        let mapping = Mapping {
            turn: middle,
            ..*place.mapping
        };
        let len = visitor.value(place.with(&mapping), raw);
        if len.is_some() {
            *after = 0;
        }
        if let Some(power) = of_exponent.visit_in(last, visitor) {
            *after = Self::steady(power).0[1];
        }
        len
    }

    /// As [`visit`](Self::visit), for a buffer in which the powers follow the value's raw form.
    pub(crate) fn visit_stored(
        place: Place<'_>,
        stored: &mut [u8],
        visitor: &mut impl Visitor,
    ) -> Option<()> {
        let (raw, rest) = stored.split_at_mut_checked(place.mapping.size.into())?;
        let bytes = rest.first_chunk_mut()?;
        let mut powers = Self(*bytes);
        powers.visit(place, raw, visitor);
        *bytes = powers.0;
        Some(())
    }
}

/// Returns the turns of the exponent, of the value, and of the exponent again.
fn turns(place: Place<'_>, of_exponent: &ExponentPlace, may_join: bool) -> [Turn; 3] {
    let (first, end) = of_exponent.exponent.joined;
    let spans = place.span().zip(of_exponent.place().span());
    let is_joined = may_join && (first..end).contains(&place.index());
    let Some((value, exponent)) = spans.filter(|_| is_joined) else {
        return [Turn::First, Turn::Any, Turn::Last];
    };
    [(exponent, value), (value, exponent), (exponent, value)].map(|(own, other)| Turn::Joined {
        before: own.first.saturating_sub(other.first) as u8,
        after: other.last.saturating_sub(own.last) as u8,
    })
}

/// Where the exponent of one value lies.
#[derive(Clone, Copy)]
pub(crate) struct ExponentPlace {
    pub(crate) exponent: &'static Exponent,
    /// The repeat of the exponent's row.
    pub(crate) index: u16,
    mapping: Mapping,
}

impl ExponentPlace {
    /// Returns the place of the exponent of the value at `place`, if it has one.
    pub(crate) fn of(place: Place<'_>) -> Option<Self> {
        let exponent = place.mapping.exponent?;
        let mapping = Mapping {
            table: exponent.span.map(|span| span.table),
            width: exponent.span.map_or(0, |span| span.count() as u8),
            gap: 0,
            order: exponent.order,
            packing: Packing::of_number(exponent.scalar),
            size: exponent.scalar.size() as u8,
            extent: Extent::Fixed,
            retry: Retry::Yes,
            function: Function::Usual,
            alone: exponent.alone,
            turn: Turn::Any,
            exponent: None,
            payload: 0,
            cip: exponent.cip,
            repeat: exponent.repeat.unwrap_or(Repeat::new(1, 0, 0, 0)),
        };
        let index = exponent.repeat.map_or(0, |_| place.index());
        Some(Self {
            exponent,
            index,
            mapping,
        })
    }

    pub(crate) const fn place(&self) -> Place<'_> {
        Place::at(&self.mapping, self.exponent.span).after(self.index)
    }

    /// Returns `None` unless the visitor has the exponent, and then its power, if that is valid.
    pub(crate) fn visit_in(&self, turn: Turn, visitor: &mut impl Visitor) -> Option<Option<i8>> {
        let mapping = Mapping {
            turn,
            ..self.mapping
        };
        let mut buffer = [0; NUMBER_SIZE];
        let raw = buffer.get_mut(..mapping.size.into())?;
        visitor.value(self.place().with(&mapping), raw)?;
        Some(self.exponent.power(raw))
    }
}

/// An amount that is to be written. It stands in for the raw form until the exponent has been read.
pub(crate) struct Pending;

impl Pending {
    /// The mantissa's bytes, and one for the decimals.
    pub(crate) const SIZE: usize = 17;

    pub(crate) fn pack(amount: Decimal) -> [u8; Self::SIZE] {
        let mut mantissa = amount.mantissa().to_le_bytes().into_iter();
        core::array::from_fn(|_| mantissa.next().unwrap_or(amount.decimals()))
    }

    pub(crate) fn unpack(bytes: &[u8]) -> Option<Decimal> {
        let (mantissa, rest) = bytes.split_first_chunk()?;
        Some(Decimal::new(i128::from_le_bytes(*mantissa), *rest.first()?))
    }
}
