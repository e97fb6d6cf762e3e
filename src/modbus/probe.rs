//! Whether any device has a unit id.

use core::convert::Infallible;

use super::raw::ReadRaw;
use crate::{
    exchange::{Draft, Dropped, Error, Exception, Operation, Requests, Target},
    map::{Descriptor, Device, Modbus, Refusal, Span, Table},
};

/// "Gateway path unavailable" and "gateway target device failed to respond".
const GATEWAY_EXCEPTIONS: [u8; 2] = [0x0A, 0x0B];

impl<D: Device> Target<D> {
    /// Finds out whether a device has this unit id, by one read: of the spec's first readable row,
    /// or else of holding register 0. Unit 0 and the spec's broadcast id are refused on every link.
    ///
    /// ```
    /// use regbus::sim::{Line, Simulator};
    /// use regbus::{Target, devices::dv51::Dv51, io::blocking::Bus, map::DeviceDescriptor};
    ///
    /// let mut bus = Bus::simulated(Line::new().with(7, &Simulator::new(Dv51)));
    /// for unit in 1..=32 {
    ///     let presence = bus.run(Target::of(DeviceDescriptor::UNKNOWN, unit).probe())?;
    ///     assert_eq!(presence.is_present(), unit == 7);
    /// }
    /// # Ok::<(), regbus::Error>(())
    /// ```
    pub fn probe(self) -> Probe {
        let is_plain = |row: &&Descriptor| {
            row.access.is_readable() && row.function.is_none() && !row.needs_index
        };
        let rows = self.device.descriptor().registers.iter();
        let span = rows.filter(is_plain).find_map(|row| row.span);
        self.probe_span(span.unwrap_or(Span::new(Table::Holding, 0, 0)))
    }

    /// As [`probe`](Self::probe), by a read of that address. Some devices send no exceptions, and
    /// answer only for an address that they have.
    pub fn probe_at(self, table: Table, address: u16) -> Probe {
        self.probe_span(Span::new(table, address, address))
    }

    fn probe_span(self, span: Span) -> Probe {
        Probe {
            read: self.read_raw(span.table, span.first, span.count() as u16),
            presence: None,
        }
    }
}

/// What a [`Probe`] found at a unit id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Presence {
    /// A device answered the read, if perhaps with another length than was due.
    Answered,
    /// A device answered with an exception.
    Refused(Exception),
    /// A gateway said that it cannot reach such a device.
    Unreachable(Exception),
    /// No reply came. If something else did, a device may be there, with other line settings.
    Silent(Dropped),
}

impl Presence {
    /// Whether a device answered, with a value or with an exception.
    pub const fn is_present(&self) -> bool {
        matches!(self, Self::Answered | Self::Refused(_))
    }
}

/// The operation from [`Target::probe`].
#[derive(Debug)]
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Probe {
    read: ReadRaw,
    presence: Option<Presence>,
}

impl Requests<Modbus> for Probe {
    fn encode(&mut self, draft: &mut Draft<'_, Modbus>) -> Result<bool, Refusal> {
        let recipient = self.read.recipient;
        // Modbus TCP has no broadcast, but a gateway passes the unit id on to a line that has.
        if recipient.unit == Some(0) || recipient.unit == recipient.dialect.broadcast {
            return Err(Refusal::BroadcastRead);
        }
        Ok(self.presence.is_none() && self.read.encode(draft)?)
    }

    fn decode(&mut self, _: &[u8]) -> Result<(), Infallible> {
        self.presence = Some(Presence::Answered);
        Ok(())
    }
}

impl Operation<Modbus> for Probe {
    type Output = Presence;

    fn finish(self) -> Presence {
        self.presence.unwrap_or(Presence::Silent(Dropped::NOTHING))
    }

    fn recover<E>(&mut self, error: Error<E>) -> Result<(), Error<E>> {
        self.presence = Some(match error {
            Error::Exception(exception) if GATEWAY_EXCEPTIONS.contains(&exception.code()) => {
                Presence::Unreachable(exception)
            }
            Error::Exception(exception) => Presence::Refused(exception),
            Error::Timeout(dropped) if dropped.wrong_shape() => Presence::Answered,
            Error::Timeout(dropped) | Error::Disconnected(dropped) => Presence::Silent(dropped),
            _ => return Err(error),
        });
        Ok(())
    }
}
