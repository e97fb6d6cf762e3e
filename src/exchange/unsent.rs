use core::fmt;

/// Why a [shared bus](crate::schedule) did not send a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Unsent {
    /// The queue has no room for another call of this urgency.
    QueueFull,
    /// The unit with this id has stopped answering. It gets only probes and urgent calls.
    BackedOff(u8),
    /// An urgent write to the same device came after this call began, and the rest of this call
    /// could undo it.
    Overtaken,
    /// The bus was closed, or its thread or task has ended.
    Closed,
}

impl fmt::Display for Unsent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::QueueFull => f.write_str("the bus's queue is full"),
            Self::BackedOff(unit) => write!(f, "unit {unit} has stopped answering"),
            Self::Overtaken => f.write_str("an urgent write to the device overtook this one"),
            Self::Closed => f.write_str("the bus has ended"),
        }?;
        f.write_str(", so the request was not sent")
    }
}

impl core::error::Error for Unsent {}
