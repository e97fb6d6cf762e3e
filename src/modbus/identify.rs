//! Function 43/14, Read Device Identification.

use core::{convert::Infallible, fmt, iter};

use super::{
    MAX_PDU,
    envelope::{Expected, Form, OBJECTS_START, Recipient, put},
    function::{ENCAPSULATED, READ_IDENTIFICATION},
};
use crate::{
    exchange::{Draft, Operation, Requests, Target},
    map::{Device, Modbus, Refusal, Retry},
    value::Text,
};

/// The longest value that fits a reply, behind its id and its length.
pub(crate) const LONGEST_OBJECT: usize = MAX_PDU - OBJECTS_START - 2;

const USUAL_CAPACITY: usize = 512;

/// How much of its identification a device is asked for. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum IdentificationLevel {
    /// The vendor's name, the product code and the revision: objects 0 to 2.
    Basic = 1,
    /// The standard's optional objects, up to 0x7F.
    Regular = 2,
    /// The vendor's own objects, from 0x80.
    Extended = 3,
}

impl<D: Device> Target<D> {
    /// Function 43/14: asks the device for its vendor, product code and revision, in as many
    /// requests as it takes to give them.
    ///
    /// ```
    /// use regbus::devices::n700::N700;
    /// use regbus::sim::{Line, Simulator};
    /// use regbus::{Target, io::blocking::Bus};
    ///
    /// let drive = Simulator::new(N700).with_identification([(0, "Acme"), (1, "X1"), (2, "1.4")]);
    /// let mut bus = Bus::simulated(Line::new().with(1, &drive));
    /// let identification = bus.run(Target::<N700>::new(1).identify())?;
    /// assert_eq!(identification.vendor_name().unwrap(), "Acme");
    /// # Ok::<(), regbus::Error>(())
    /// ```
    pub fn identify(self) -> Identify {
        Identify::new(self.recipient(), IdentificationLevel::Basic)
    }
}

/// The operation from [`Target::identify`], with room for `N` bytes of objects.
#[derive(Debug)]
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Identify<const N: usize = USUAL_CAPACITY> {
    recipient: Recipient,
    level: IdentificationLevel,
    /// The object to ask for next, or `None` once the device has given all.
    next: Result<Option<u8>, Refusal>,
    found: Identification<N>,
}

impl<const N: usize> Identify<N> {
    const fn new(recipient: Recipient, level: IdentificationLevel) -> Self {
        Self {
            recipient,
            level,
            next: Ok(Some(0)),
            found: Identification {
                conformity: 0,
                objects: [0; N],
                len: 0,
            },
        }
    }

    /// Asks for more than the basic objects. By the standard a device that has no more gives what it
    /// has, but some refuse: [`Identification::level`] tells beforehand.
    pub const fn with_level(self, level: IdentificationLevel) -> Self {
        Self::new(self.recipient, level)
    }

    /// The same, with room for `M` bytes in place of 512. An object takes two more than its value.
    /// If they do not all fit, the operation fails with [`Refusal::TooLong`].
    pub const fn with_capacity<const M: usize>(self) -> Identify<M> {
        Identify::new(self.recipient, self.level)
    }
}

impl<const N: usize> Requests<Modbus> for Identify<N> {
    fn encode(&mut self, draft: &mut Draft<'_, Modbus>) -> Result<bool, Refusal> {
        let Some(first) = self.next? else {
            return Ok(false);
        };
        put(
            draft.message,
            [ENCAPSULATED, READ_IDENTIFICATION, self.level as u8, first],
        )?;
        // The device decides the reply's length, and a client has as much room for it as for a request.
        let reply = Expected::new(Form::Objects, draft.message.len())?;
        *draft.envelope = self.recipient.envelope(4, reply, Retry::Yes);
        Ok(true)
    }

    fn decode(&mut self, data: &[u8]) -> Result<(), Infallible> {
        let asked = self.next.ok().flatten();
        self.next = Ok(None);
        if let [_, _, conformity, more_follows, next, _count, ref list @ ..] = *data {
            self.found.conformity = conformity;
            // A device that does not know the object that it is asked for starts again from the
            // first. To follow it there would never end.
            let next = Some(next).filter(|next| more_follows != 0 && Some(*next) > asked);
            let stored = objects(list).try_for_each(|(id, value)| self.found.add(id, value));
            self.next = stored.map(|()| next);
        }
        Ok(())
    }
}

impl<const N: usize> Operation<Modbus> for Identify<N> {
    type Output = Identification<N>;

    fn finish(self) -> Identification<N> {
        self.found
    }
}

/// What a Modbus device says of itself, from [`Target::identify`]. An object that it did not give
/// is `None`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Identification<const N: usize = USUAL_CAPACITY> {
    conformity: u8,
    /// Each object's id, length and value, as on the wire.
    objects: [u8; N],
    len: usize,
}

macro_rules! standard_objects {
    ($($(#[$doc:meta])* $method:ident: $id:literal,)*) => {$(
        $(#[$doc])*
        pub fn $method(&self) -> Option<Text<LONGEST_OBJECT>> {
            self.text($id)
        }
    )*};
}

impl<const N: usize> Identification<N> {
    standard_objects! {
        /// The vendor's name: object 0.
        vendor_name: 0,
        /// The product code: object 1.
        product_code: 1,
        /// The major and minor revision: object 2.
        revision: 2,
        /// The vendor's URL: object 3, of the regular level.
        vendor_url: 3,
        /// The product's name: object 4, of the regular level.
        product_name: 4,
        /// The model's name: object 5, of the regular level.
        model_name: 5,
        /// The name that the user has given the application: object 6, of the regular level.
        application_name: 6,
    }

    /// The highest level that the device says it has.
    pub const fn level(&self) -> IdentificationLevel {
        // The high bit says whether objects can also be read one at a time.
        match self.conformity & 0x7F {
            3 => IdentificationLevel::Extended,
            2 => IdentificationLevel::Regular,
            _ => IdentificationLevel::Basic,
        }
    }

    /// The value of the object with that id.
    pub fn object(&self, id: u8) -> Option<&[u8]> {
        self.objects()
            .find(|object| object.0 == id)
            .map(|(_, value)| value)
    }

    /// The same as text, which prints safely whatever the device sent.
    pub fn text(&self, id: u8) -> Option<Text<LONGEST_OBJECT>> {
        self.object(id).map(Text::truncated)
    }

    /// Each object's id and value, in the order in which they came.
    pub fn objects(&self) -> impl Iterator<Item = (u8, &[u8])> {
        objects(self.objects.get(..self.len).unwrap_or_default())
    }

    /// Stores an object, unless it has come before.
    fn add(&mut self, id: u8, value: &[u8]) -> Result<(), Refusal> {
        if self.object(id).is_none() {
            let end = self.len + 2 + value.len();
            let space = self
                .objects
                .get_mut(self.len..end)
                .ok_or(Refusal::TooLong)?;
            let slots = put(space, [id, value.len() as u8])?.iter_mut();
            slots.zip(value).for_each(|(slot, byte)| *slot = *byte);
            self.len = end;
        }
        Ok(())
    }
}

impl<const N: usize> fmt::Debug for Identification<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |(id, value)| (id, Text::<LONGEST_OBJECT>::truncated(value));
        f.debug_map().entries(self.objects().map(text)).finish()
    }
}

fn objects(mut list: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    iter::from_fn(move || {
        let (&[id, len], rest) = list.split_first_chunk()?;
        let value;
        (value, list) = rest.split_at_checked(len.into())?;
        Some((id, value))
    })
}
