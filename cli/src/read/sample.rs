//! One value of a read, and what is amiss with it.

use regbus::Error;
use regbus::exchange::PartialReading;
use regbus::map::{AnyValue, Encoding, Entry, Reading, Scalar};
use regbus::value::Decimal;

pub struct Sample {
    pub reading: Reading,
    /// The device's refusal of this value, in a partial read.
    pub refusal: Option<Error>,
}

impl Sample {
    pub const fn empty(entry: Entry) -> Self {
        Self::of(Reading::new(entry))
    }

    pub const fn of(reading: Reading) -> Self {
        Self {
            reading,
            refusal: None,
        }
    }

    pub fn of_partial(partial: &PartialReading) -> Self {
        match partial.result() {
            Some(Ok(reading)) => Self::of(*reading),
            other => Self {
                refusal: other.and_then(Result::err),
                ..Self::empty(partial.entry())
            },
        }
    }

    /// Whether the value, or an element of it, is outside the `min` and `max` of its row.
    pub fn is_out_of_range(&self) -> bool {
        let (encoding, raw) = (self.encoding(), self.reading.raw().unwrap_or_default());
        // A limit that is written to a half float can read back a little beyond itself.
        let is_rounded_limit = encoding.scalar == Scalar::F16 && encoding.check(raw).is_ok();
        !is_rounded_limit && is_outside(self.reading.value(), encoding)
    }

    /// Why the read has failed to give a value. A device's own "no value" is no failure.
    pub fn failure(&self) -> Option<String> {
        let unsteady = || "its exponent changed during the read".to_owned();
        let refusal = self.refusal.map(|refusal| refusal.to_string());
        refusal.or_else(|| self.reading.has_unsteady_exponent().then(unsteady))
    }

    /// Why there is no value, or why it is suspect.
    pub fn remark(&self) -> Option<String> {
        let range = || format!("outside the range {}", self.encoding().range);
        self.failure()
            .or_else(|| self.is_out_of_range().then(range))
    }

    fn encoding(&self) -> &'static Encoding {
        &self.reading.entry().descriptor().encoding
    }
}

fn is_outside(value: AnyValue<'_>, encoding: &Encoding) -> bool {
    fn is_beyond<T: PartialOrd>(value: T, encoding: &Encoding, convert: fn(Decimal) -> T) -> bool {
        encoding.min.is_some_and(|min| value < convert(min))
            || encoding.max.is_some_and(|max| value > convert(max))
    }
    match value {
        AnyValue::Number(number, _) => is_beyond(number, encoding, |limit| limit),
        // A limit such as 0.1 stands for the float that is nearest to it.
        AnyValue::F32(float, _) => is_beyond(float, encoding, |limit| limit.to_f64() as f32),
        AnyValue::F64(float, _) => is_beyond(float, encoding, Decimal::to_f64),
        AnyValue::Array(mut elements) => elements.any(|element| is_outside(element, encoding)),
        _ => false,
    }
}
