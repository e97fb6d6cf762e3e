use core::fmt;

use super::{
    Handler, Read, Rejection, Servable, State, Write,
    registers::{pack, register_bytes},
    slot::{Slot, Vendor},
    values::{Entry, Reader, Writer},
};
use crate::{
    map::{Cause, Dialect, Span, bytes::copy},
    modbus::{
        MAX_PDU,
        function::EXCEPTION,
        request_pdu::{VendorForm, VendorPdu, Written},
        serving::{self, Registers, VendorReply},
    },
};

/// A device of kind `D` that this program plays: its unit id, its [`State`] and its [`Handler`].
///
/// It knows no link. Any number of [`Server`](super::Server)s can serve it, one request at a time.
pub struct LocalDevice<D: Servable, H = ()> {
    unit: u8,
    objects: Option<&'static dyn Objects>,
    state: State<D>,
    handler: H,
}

impl<D: Servable, H: Handler<D>> LocalDevice<D, H> {
    /// A device with that unit id, as it leaves the factory.
    pub const fn new(unit: u8, handler: H) -> Self {
        Self {
            unit,
            objects: None,
            state: State::new(),
            handler,
        }
    }

    /// Sets the ids and values that the device gives for function 43/14, which it otherwise refuses.
    /// The standard asks for 0, 1 and 2: the vendor, the product code and the revision. A value is
    /// cut to the 244 bytes that a reply holds.
    #[must_use]
    pub const fn with_identification<const N: usize>(
        mut self,
        objects: &'static [(u8, impl AsRef<[u8]> + Sync); N],
    ) -> Self {
        self.objects = Some(objects);
        self
    }

    /// Returns the device's unit id.
    pub const fn unit(&self) -> u8 {
        self.unit
    }

    /// Sets the unit id, from the next request on.
    pub const fn set_unit(&mut self, unit: u8) {
        self.unit = unit;
    }

    /// Returns the device's values.
    pub const fn state(&self) -> &State<D> {
        &self.state
    }

    /// Returns the device's values, to change them. No request sees some of the changes alone.
    pub const fn state_mut(&mut self) -> &mut State<D> {
        &mut self.state
    }

    /// Returns the device's handler.
    pub const fn handler(&self) -> &H {
        &self.handler
    }

    /// Returns the device's handler, to change it.
    pub const fn handler_mut(&mut self) -> &mut H {
        &mut self.handler
    }

    /// Carries out one PDU, a function code and its data, for another Modbus stack to frame.
    /// Returns the reply's PDU, which is in `buffer`. `None` is silence.
    pub fn answer<'a>(&mut self, pdu: &[u8], buffer: &'a mut [u8; MAX_PDU]) -> Option<&'a [u8]> {
        let len = self.reply(pdu, buffer)?;
        buffer.get(..len)
    }

    /// Writes the PDU of the reply, if there is one, and returns its length.
    #[inline]
    pub(super) fn reply(&mut self, pdu: &[u8], reply: &mut [u8]) -> Option<usize> {
        match serving::answer(self, pdu, reply) {
            Ok(len) => Some(len),
            Err(rejection) => {
                let code = const { D::PROFILE.exceptions }.code(rejection)?;
                refuse(pdu, code, reply)
            }
        }
    }

    /// Has the handler prepare a read, and then makes it. `read` runs before that too, with no room
    /// for data, to check the read and to mark its values.
    #[inline(always)]
    fn read_with(
        &mut self,
        data: &mut [u8],
        read: impl Fn(&mut Reader<'_, D>, &mut [u8]) -> Result<(), Cause>,
    ) -> Result<(), Rejection> {
        let mut reader = Reader::new(&self.state.bytes);
        read(&mut reader, &mut [])?;
        let (marks, state) = (&reader.marks, &mut self.state);
        self.handler.read(&mut Read { state, marks })?;
        Ok(read(&mut Reader::new(&self.state.bytes), data)?)
    }

    /// Makes a write to a copy of the state, and keeps that if the spec and the handler accept it.
    #[inline(always)]
    fn write_with(
        &mut self,
        write: impl FnOnce(&mut Writer<'_, D>) -> Result<(), Cause>,
    ) -> Result<(), Rejection> {
        // A clone or an assignment of the state would link `memcpy`, a fifth of a small firmware.
        let mut state = State::<D>::ZEROED;
        copy(self.state.bytes.as_ref(), state.bytes.as_mut());
        let mut writer = Writer::new(&mut state.bytes);
        write(&mut writer)?;
        writer.check()?;
        self.handler.write(&mut Write {
            before: &self.state,
            marks: &writer.marks,
            state: &mut state,
        })?;
        copy(state.bytes.as_ref(), self.state.bytes.as_mut());
        Ok(())
    }
}

/// Writes the PDU of an exception reply to `pdu`, and returns its length.
#[inline(always)]
pub(super) fn refuse(pdu: &[u8], code: u8, reply: &mut [u8]) -> Option<usize> {
    let exception = [pdu.first()? | EXCEPTION, code];
    copy(&exception, reply);
    Some(exception.len())
}

/// Returns the rows that have that function as a vendor's.
#[inline(always)]
fn vendor_rows<D: Servable>(function: u8) -> impl Iterator<Item = (&'static Slot, Vendor)> {
    let slots = if D::USES.vendor_functions {
        D::SLOTS
    } else {
        &[]
    };
    (slots
        .iter()
        .filter_map(|slot| Some((slot, slot.rules?.vendor?))))
    .filter(move |(_, vendor)| vendor.function == function)
}

impl<D: Servable, H: Handler<D>> Registers for LocalDevice<D, H> {
    type Error = Rejection;

    #[inline(always)]
    fn dialect(&self) -> &'static Dialect {
        const { &D::PROFILE.dialect }
    }

    #[inline(always)]
    fn vendor_form(&self, function: u8) -> Option<VendorForm> {
        if !D::USES.vendor_functions {
            return None;
        }
        vendor_rows::<D>(function).next().map(|(_, row)| row.form)
    }

    #[inline]
    fn read(&mut self, span: Span, data: &mut [u8]) -> Result<(), Rejection> {
        self.read_with(data, |reader, data| reader.read(span, data))
    }

    #[inline]
    fn write(
        &mut self,
        function: u8,
        written: Written<'_>,
        following_read: Option<Span>,
    ) -> Result<(), Rejection> {
        self.write_with(|writer| {
            writer.write(Some(function), written)?;
            following_read.map_or(Ok(()), |span| writer.reader().read(span, &mut []))
        })
    }

    /// Any other exception says that nothing was done, and a client may send the write again.
    #[inline(always)]
    fn after_write(_: Rejection) -> Rejection {
        Rejection::Failure
    }

    fn vendor(
        &mut self,
        function: u8,
        request: VendorPdu<'_>,
        data: &mut [u8],
    ) -> Result<VendorReply, Rejection> {
        let (slot, row) = request.choose(vendor_rows::<D>(function), |(_, row)| {
            (row.address, row.payload)
        })?;
        let entry = Entry { slot, index: 0 };
        if slot.access.is_writable() {
            self.write_with(|writer| writer.save(entry, &row.payload.to_le_bytes()))?;
            return Ok(VendorReply::Echo);
        }
        let len = usize::from(slot.registers) * register_bytes::<D>();
        self.read_with(data.get_mut(..len).ok_or(Cause::Format)?, |reader, data| {
            reader.with_raw(entry, |raw| pack::<D>(slot, raw, 0, data));
            Ok(())
        })?;
        Ok(VendorReply::Value(len))
    }

    #[inline]
    fn identify(&self, data: &[u8], reply: &mut [u8]) -> Result<usize, Cause> {
        self.objects.ok_or(Cause::Function)?.identify(data, reply)
    }
}

impl<D: Servable, H> fmt::Debug for LocalDevice<D, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalDevice")
            .field("unit", &self.unit)
            .field("state", &self.state)
            .finish_non_exhaustive()
    }
}

/// The objects of function 43/14. As a trait object, they cost nothing in a firmware that has none.
trait Objects: Sync {
    fn identify(&self, data: &[u8], reply: &mut [u8]) -> Result<usize, Cause>;
}

impl<T: AsRef<[u8]> + Sync, const N: usize> Objects for [(u8, T); N] {
    fn identify(&self, data: &[u8], reply: &mut [u8]) -> Result<usize, Cause> {
        let object = |id| self.iter().find(|(own, _)| *own == id);
        serving::identify(
            |id| object(id).map(|(_, value)| value.as_ref()),
            data,
            reply,
        )
    }
}
