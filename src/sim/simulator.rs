use std::{
    fmt,
    marker::PhantomData,
    sync::{Arc, Mutex},
    time::Duration,
    vec,
    vec::Vec,
};

use super::{
    Error, Fault, Request,
    hooks::UntypedRequest,
    lock, modbus,
    unit::{Hook, Unit},
};
use crate::{
    map::Checked,
    map::{
        Cause, Device, DeviceDescriptor, Entry, Input, Is, Order, Pending, Reading, Register, Row,
        Setting, Value,
    },
    value::ValueError,
};

/// One simulated device of kind `D`.
///
/// It is a handle: clones, on any thread, are the same device. So a test keeps one to inspect and
/// script the device while lines and servers, of any protocols, serve it.
pub struct Simulator<D = &'static DeviceDescriptor> {
    pub(crate) unit: Arc<Unit>,
    device: PhantomData<fn() -> D>,
}

impl<D: Device> Simulator<D> {
    /// A device as it leaves the factory. A register with no default holds the valid value nearest
    /// zero.
    pub fn new(device: D) -> Self {
        Self::of(&Arc::new(Unit::new(device.descriptor())))
    }

    /// Makes the device use this byte order for every register, as
    /// [`Target::with_order`](crate::Target::with_order) does for a client.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        lock(&self.unit.store).order = Some(order);
        self
    }

    /// Moves every register by this much on the wire, as
    /// [`Target::with_address_offset`](crate::Target::with_address_offset) does for a client.
    #[must_use]
    pub fn with_address_offset(self, address_offset: i16) -> Self {
        lock(&self.unit.store).address_offset = address_offset;
        self
    }

    /// Makes the device ignore a TCP connection for good if a request comes within this time of its
    /// opening, in place of the spec's `connect_delay`. The last quarter of the time is not enforced.
    #[must_use]
    pub fn with_connect_delay(self, delay: Duration) -> Self {
        lock(&self.unit.slowness).connect_delay = delay;
        self
    }

    /// Makes the device ignore a request that comes within this time of its last reply, in place of
    /// the spec's `pause`.
    #[must_use]
    pub fn with_pause(self, pause: Duration) -> Self {
        lock(&self.unit.slowness).pause = pause;
        self
    }

    /// Makes the device busy for this long after each write or command: it refuses every request
    /// with Modbus exception 6, or CIP status 0x02.
    #[must_use]
    pub fn with_busy_time(self, time: Duration) -> Self {
        lock(&self.unit.slowness).busy_time = time;
        self
    }

    /// Sets the ids and values that the device gives for function 43/14. A spec has none, so without
    /// this the device refuses that function. A value is cut to the 244 bytes that a reply holds.
    #[must_use]
    pub fn with_identification(
        self,
        objects: impl IntoIterator<Item = (u8, impl AsRef<[u8]>)>,
    ) -> Self {
        let owned = (objects.into_iter()).map(|(id, value)| (id, value.as_ref().to_vec()));
        *lock(&self.unit.identification) = owned.collect();
        self
    }

    /// The device's spec.
    pub fn descriptor(&self) -> &'static DeviceDescriptor {
        self.unit.device()
    }

    /// What a register holds, even a write-only one. No hook runs.
    pub fn get<R: Row<Device: Is<D>>>(&self, register: Register<R>) -> R::Value {
        match self.entry(register) {
            Ok(entry) => self.unit.reading(entry).typed::<R>(),
            Err(_) => R::Value::decode::<R>(&[]),
        }
    }

    /// Puts a value within its range into a register, even a read-only one. No hook runs.
    ///
    /// A value that has an exponent must fit the one that the device holds, so set that first.
    pub fn set<R: Row<Device: Is<D>>, V: Input<<R::Value as Value>::Written>>(
        &self,
        register: Register<R>,
        value: V,
    ) -> Result<(), Error> {
        let () = Checked::<R, V>::AT_BUILD_TIME;
        let (entry, assignment) = (self.entry(register)?, register.allow_unsure().set(value));
        self.assign(entry, assignment.raw()?)
    }

    /// As [`get`](Self::get), for a name that [`DeviceDescriptor::find`] knows.
    pub fn get_by_name(&self, name: &str) -> Result<Reading, Error> {
        Ok(self.unit.reading(self.find(name)?))
    }

    /// As [`set`](Self::set), by name and from text that
    /// [`Encoding::parse`](crate::map::Encoding::parse) takes.
    pub fn set_by_name(&self, name: &str, value: &str) -> Result<(), Error> {
        let entry = self.find(name)?;
        self.assign(entry, Setting::parse(entry, value)?.raw())
    }

    /// Puts any raw form of the right size into a register: its elements, packed little-endian.
    /// That can be an unlisted code, a value out of range or the "no value" marker.
    pub fn set_raw(&self, name: &str, raw: &[u8]) -> Result<(), Error> {
        self.set_entry(self.find(name)?, raw)
    }

    /// Calls `hook` before each request takes effect, in place of any earlier such hook. It can
    /// refresh what is about to be read, and give the request a [`Fault`].
    ///
    /// ```
    /// use regbus::devices::fda7000::{self, Fda7000};
    /// use regbus::sim::{Fault, Simulator};
    ///
    /// Simulator::new(Fda7000).on_request(|servo, request| {
    ///     let is_on = servo.get(fda7000::IO_STATUS).servo_on();
    ///     let is_locked = is_on && request.written(fda7000::MOTOR_ID).is_some();
    ///     is_locked.then_some(Fault::Exception(8))
    /// });
    /// ```
    pub fn on_request(
        &self,
        hook: impl FnMut(&Self, &Request<'_, D>) -> Option<Fault> + Send + 'static,
    ) {
        lock(&self.unit.hooks).on_request = Some(Self::untyped(hook));
    }

    /// Calls `hook` after each write or command that the device accepts, in place of any earlier
    /// such hook. It is where the device reacts, and is done before the reply goes out.
    ///
    /// ```
    /// use regbus::devices::n700::{self, N700, RunCommand};
    /// use regbus::sim::Simulator;
    ///
    /// Simulator::new(N700).on_write(|drive, request| {
    ///     if request.written(n700::RUN_COMMAND) == Some(RunCommand::Forward) {
    ///         drive.set(n700::OUTPUT_FREQUENCY, drive.get(n700::FREQUENCY_COMMAND)).unwrap();
    ///     }
    /// });
    /// ```
    pub fn on_write(&self, hook: impl FnMut(&Self, &Request<'_, D>) + Send + 'static) {
        lock(&self.unit.hooks).on_write = Some(Self::untyped(hook));
    }

    /// Gives the next request that fault, whatever a hook says. Further calls queue up for the
    /// requests after it.
    pub fn fail_next(&self, fault: Fault) {
        lock(&self.unit.hooks).faults.push_back(fault);
    }

    /// The reply to one Modbus PDU, a function code and its data, for another stack to frame.
    /// `None` is silence. Faults that need a frame or a clock have no effect here.
    pub fn answer(&self, pdu: &[u8]) -> Option<Vec<u8>> {
        modbus::answer(&self.unit, pdu).0
    }

    fn of(unit: &Arc<Unit>) -> Self {
        Self {
            unit: Arc::clone(unit),
            device: PhantomData,
        }
    }

    fn untyped<T>(mut hook: impl FnMut(&Self, &Request<'_, D>) -> T + Send + 'static) -> Hook<T> {
        Arc::new(Mutex::new(
            move |unit: &Arc<Unit>, untyped: &UntypedRequest<'_>| {
                hook(&Self::of(unit), &Request::new(untyped))
            },
        ))
    }

    fn find(&self, name: &str) -> Result<Entry, Error> {
        (self.descriptor().find(name)).ok_or_else(|| Error::UnknownName(name.into()))
    }

    fn entry<R: Row>(&self, register: Register<R>) -> Result<Entry, Error> {
        let (device, name) = (self.descriptor(), register.descriptor().name);
        let row = device.registers.iter().position(|row| row.name == name);
        row.and_then(|row| device.entry(row, register.index()))
            .ok_or_else(|| Error::UnknownName(name.into()))
    }

    /// Sets the raw form of an assignment, which for a row with an exponent is still an amount.
    fn assign(&self, entry: Entry, raw: &[u8]) -> Result<(), Error> {
        let encoding = &entry.descriptor().encoding;
        let Some((exponent, amount)) = encoding.exponent.zip(Pending::unpack(raw)) else {
            return self.set_entry(entry, raw);
        };
        let mut raw = vec![0; encoding.size.into()];
        exponent.store(amount, self.unit.power(entry), &mut raw)?;
        self.set_entry(entry, &raw)
    }

    fn set_entry(&self, entry: Entry, raw: &[u8]) -> Result<(), Error> {
        self.unit.set(entry, raw).map_err(|cause| match cause {
            Cause::Format => Error::Value(ValueError::Syntax {
                expected: "a value of the register's size",
            }),
            _ => Error::Unmapped,
        })
    }
}

impl<D> Clone for Simulator<D> {
    fn clone(&self) -> Self {
        Self {
            unit: Arc::clone(&self.unit),
            device: PhantomData,
        }
    }
}

impl<D> fmt::Debug for Simulator<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_tuple("Simulator").field(&self.unit.device().name)).finish()
    }
}
