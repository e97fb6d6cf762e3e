//! PKW: one register at a time, through four words of each cyclic assembly.

mod channel;

use core::time::Duration;

pub(super) use channel::Channel;

use self::channel::Request;
use super::wire::pkw::{Telegram, function};
use crate::{
    exchange::{Error, Timing},
    map::{
        Assignment, Device, Entry, Input, Mapping, Modbus, Order, Place, Places, Reachable,
        Readable, Refusal, Register, Retry, Row, Setting, Table, Turn, Value, Visitor, Words,
        Writable,
    },
    sealed::Sealed,
};

/// How a device's PKW channel names a register.
///
/// There is no default, because manuals use both words loosely, and with the wrong choice each
/// write goes to the register next door. Find out with a read of a value that you know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Numbering {
    /// By the address in a Modbus frame, as in the spec.
    Address,
    /// By that address plus one.
    RegisterNumber,
}

/// Makes the operations for a PKW channel: reads and writes of values in one or two holding registers.
///
/// ```
/// use regbus::devices::tesys_tera;
/// use regbus::enip::{Numbering, Pkw};
/// use regbus::quantity;
///
/// let pkw = Pkw::new(Numbering::Address);
/// let read = pkw.read(tesys_tera::L1_CURRENT);
/// let write = pkw.write(tesys_tera::COMMUNICATION_LOSS_DELAY, quantity!(2.5 s));
/// ```
///
/// A wider value does not compile:
///
/// ```compile_fail,E0080
/// # use regbus::{devices::tesys_tera, enip::{Numbering, Pkw}};
/// let read = Pkw::new(Numbering::Address).read(tesys_tera::MOTOR_TAG);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pkw {
    numbering: Numbering,
    order: Option<Order>,
    timeout: Option<u32>,
}

impl Pkw {
    /// For a device that names its registers in that way.
    pub const fn new(numbering: Numbering) -> Self {
        Self {
            numbering,
            order: None,
            timeout: None,
        }
    }

    /// Takes values to lie in the registers in this order, whatever the spec says.
    #[must_use]
    pub const fn with_order(self, order: Order) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// How long a response may take. Default: one second and four packet intervals.
    #[must_use]
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: Some(Timing::new().with_timeout(timeout).timeout),
            ..self
        }
    }

    /// Reads one register.
    pub const fn read<R: Row>(self, register: Register<R>) -> PkwRead<Register<R>>
    where
        Register<R>: Reachable<Modbus>,
    {
        const { require_fit::<R>() };
        PkwRead(self, register)
    }

    /// Writes one register. A value that it does not take is an error, and nothing is sent.
    pub fn write<R: Row>(
        self,
        register: Register<R>,
        value: impl Input<<R::Value as Value>::Written>,
    ) -> PkwWrite<Assignment<R>>
    where
        Register<R>: Reachable<Modbus>,
    {
        const { require_fit::<R>() };
        PkwWrite(self, register.set(value))
    }

    /// Reads a register that was found at run time.
    pub const fn read_entry(self, entry: Entry) -> PkwRead<Entry> {
        PkwRead(self, entry)
    }

    /// Writes a register that was found at run time.
    pub const fn write_setting(self, setting: Setting) -> PkwWrite<Setting> {
        PkwWrite(self, setting)
    }

    /// `written` is the raw form of a write.
    fn request(self, place: Place<'_>, written: Option<&[u8]>) -> Result<Request, Refusal> {
        let (address, is_wide) = locate(place)?;
        let offset = u16::from(self.numbering == Numbering::RegisterNumber);
        let mut wire = [0; 4];
        if let (Some(raw), Some(wire)) = (written, wire.get_mut(..if is_wide { 4 } else { 2 })) {
            self.words(place).pack(raw, wire);
        }
        let [a, b, c, d] = wire;
        let telegram = Telegram {
            register: address.checked_add(offset).ok_or(Refusal::AddressOffset)?,
            toggle: false,
            function: match (written, is_wide) {
                (None, false) => function::READ_16,
                (None, true) => function::READ_32,
                (Some(_), false) => function::WRITE_16,
                (Some(_), true) => function::WRITE_32,
            },
            data: [[a, b], [c, d]].map(u16::from_be_bytes),
        };
        Ok(Request {
            telegram,
            may_retry: written.is_none() || place.mapping.retry == Retry::Yes,
            timeout: self.timeout,
        })
    }

    fn words(self, place: Place<'_>) -> Words {
        let mapping = place.mapping;
        Words::new(mapping.packing, 2, self.order.unwrap_or(mapping.order))
    }
}

/// The first address, and whether there is a second.
const fn locate(place: Place<'_>) -> Result<(u16, bool), Refusal> {
    match place.span() {
        // A read shows the exponent's own place last, with a turn.
        _ if place.mapping.exponent.is_some() || !matches!(place.mapping.turn, Turn::Any) => {
            Err(Refusal::NeedsExponent)
        }
        Some(span)
            if matches!(span.table, Table::Holding)
                && place.mapping.function.vendor_code().is_none()
                && !place.mapping.is_command() =>
        {
            match span.count() {
                count @ (1 | 2) if place.mapping.size as usize <= 2 * count => {
                    Ok((span.first, count == 2))
                }
                _ => Err(Refusal::TooLong),
            }
        }
        _ => Err(Refusal::Unreachable),
    }
}

const fn require_fit<R: Row>() {
    assert!(
        locate(Place::first(&Mapping::of(&R::DESCRIPTOR), &R::DESCRIPTOR)).is_ok(),
        "PKW carries only values of 16 or 32 bits in holding registers, with no exponent"
    );
}

/// A [`PkwRead`] or [`PkwWrite`] of a register that the device `D` has and allows it for.
pub trait PkwOperation<D>: Sealed {
    /// What it gives.
    type Output;

    #[doc(hidden)]
    fn request<E>(&self, device: D) -> Result<Request, Error<E>>;

    #[doc(hidden)]
    fn finish(&self, data: [u16; 2]) -> Self::Output;
}

/// The operation from [`Pkw::read`].
#[derive(Clone, Copy, Debug)]
#[must_use = "an operation does nothing until a scanner runs it"]
pub struct PkwRead<S>(Pkw, S);

impl<S> Sealed for PkwRead<S> {}

impl<D: Device, S: Readable<D> + Copy> PkwOperation<D> for PkwRead<S> {
    type Output = S::Value;

    fn request<E>(&self, device: D) -> Result<Request, Error<E>> {
        let (mut places, mut request) = (self.1.places::<Modbus>(), Err(Refusal::Empty));
        places.check(device)?;
        places.visit(&mut places.blank(), &mut |place: Place<'_>| {
            request = self.0.request(place, None);
        });
        Ok(request?)
    }

    fn finish(&self, data: [u16; 2]) -> S::Value {
        let mut places = self.1.places::<Modbus>();
        let mut raw = places.blank();
        places.visit(&mut raw, &mut Response(self.0, data));
        S::decode(raw)
    }
}

struct Response(Pkw, [u16; 2]);

impl Visitor for Response {
    fn value(&mut self, place: Place<'_>, raw: &mut [u8]) -> Option<usize> {
        let wire = self.1.map(u16::to_be_bytes);
        self.0.words(place).unpack(wire.as_flattened(), raw);
        Some(raw.len())
    }
}

/// The operation from [`Pkw::write`].
#[derive(Clone, Copy, Debug)]
#[must_use = "an operation does nothing until a scanner runs it"]
pub struct PkwWrite<A>(Pkw, A);

impl<A> Sealed for PkwWrite<A> {}

impl<D: Device, A: Writable<D>> PkwOperation<D> for PkwWrite<A> {
    type Output = ();

    fn request<E>(&self, device: D) -> Result<Request, Error<E>> {
        self.1.check_access(device)?;
        self.1.check_values()?;
        let mut request = Err(Refusal::Empty);
        self.1
            .visit::<Modbus>(&mut |place, raw| request = self.0.request(place, Some(raw)));
        Ok(request?)
    }

    fn finish(&self, _: [u16; 2]) {}
}

/// A PKW operation that a [`Scanner`](super::Scanner) is carrying out. Dropping it does not take
/// back a write.
#[derive(Debug)]
#[must_use = "only `poll_pkw` tells whether it succeeded"]
pub struct PkwExchange<O> {
    pub(super) operation: O,
    pub(super) ticket: u32,
    /// The connection's index in a `MultiScanner`, since each channel counts its own tickets.
    pub(super) index: usize,
}
