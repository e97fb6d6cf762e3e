//! One device without its type: what a protocol's server side talks to.

use std::{
    collections::{BTreeMap, VecDeque},
    mem,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU32, Ordering},
    },
    vec::Vec,
};

use super::{
    Fault,
    address_map::AddressMap,
    hooks::UntypedRequest,
    lock,
    pace::Slowness,
    store::{Accesses, Store, Transaction, Values},
};
use crate::map::{Cause, DeviceDescriptor, Entry, Reading};

pub(super) type Hook<T> = Arc<Mutex<dyn FnMut(&Arc<Unit>, &UntypedRequest<'_>) -> T + Send>>;

/// A simulated device's state. No lock but `serving` is held while a hook runs, so a hook can use
/// any handle to its device.
pub(crate) struct Unit {
    pub(super) map: Arc<AddressMap>,
    pub(super) store: Mutex<Store>,
    pub(super) hooks: Mutex<Hooks>,
    pub(super) slowness: Mutex<Slowness>,
    /// The values for function 43/14, by their ids.
    pub(super) identification: Mutex<BTreeMap<u8, Vec<u8>>>,
    writes: AtomicU32,
    /// This lock is held for a whole request: a device does one thing at a time.
    serving: Mutex<()>,
}

#[derive(Default)]
pub(super) struct Hooks {
    pub(super) on_request: Option<Hook<Option<Fault>>>,
    pub(super) on_write: Option<Hook<()>>,
    pub(super) faults: VecDeque<Fault>,
}

/// How a request ended.
#[derive(Debug)]
pub(crate) struct Outcome<T> {
    pub(crate) result: Result<T, NotServed>,
    /// What is to happen to the reply.
    pub(crate) fault: Option<Fault>,
}

/// Why a request changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotServed {
    /// The spec rules the request out.
    Cause(Cause),
    /// A fault refuses the request with this code.
    Code(u8),
    /// A fault says that the request never came.
    Lost,
}

impl Unit {
    pub(super) fn new(device: &'static DeviceDescriptor) -> Self {
        let map = AddressMap::of(device);
        Self {
            store: Mutex::new(Store {
                map: Arc::clone(&map),
                values: Values::new(),
                order: None,
                address_offset: 0,
            }),
            map,
            hooks: Mutex::default(),
            slowness: Mutex::new(Slowness::of(device.dialect)),
            identification: Mutex::default(),
            writes: AtomicU32::new(0),
            serving: Mutex::new(()),
        }
    }

    pub(crate) fn device(&self) -> &'static DeviceDescriptor {
        self.map.device
    }

    /// Returns a counter that changes with each request that writes a value or gives a command.
    pub(super) fn writes(&self) -> u32 {
        self.writes.load(Ordering::Relaxed)
    }

    /// Serves one request of any protocol, through the hooks: all of `write` or none of it, then
    /// `read`. Either may be called more than once. `pdu` is only for a hook to see.
    ///
    /// One attribute is read with `|_| Ok(())` and `|transaction| transaction.read(entry)`.
    pub(crate) fn serve<T>(
        self: &Arc<Self>,
        pdu: Option<&[u8]>,
        write: impl Fn(&mut Transaction<'_>) -> Result<(), Cause>,
        read: impl Fn(&mut Transaction<'_>) -> Result<T, Cause>,
    ) -> Outcome<T> {
        let queued = lock(&self.hooks).faults.pop_front();
        self.serve_with(queued, pdu, write, read)
    }

    /// As [`serve`](Self::serve), with `fault` in place of one from the queue. Class 1 packets come
    /// this way, since they would use up a fault that is meant for a request.
    pub(crate) fn serve_with<T>(
        self: &Arc<Self>,
        mut fault: Option<Fault>,
        pdu: Option<&[u8]>,
        write: impl Fn(&mut Transaction<'_>) -> Result<(), Cause>,
        read: impl Fn(&mut Transaction<'_>) -> Result<T, Cause>,
    ) -> Outcome<T> {
        let _serving = lock(&self.serving);
        let (on_request, on_write) = {
            let hooks = lock(&self.hooks);
            (hooks.on_request.clone(), hooks.on_write.clone())
        };
        let attempt = |store: &Store| {
            let mut transaction = Transaction::new(store);
            write(&mut transaction)?;
            transaction.check_ranges()?;
            transaction.accesses.read.clear();
            Ok((
                read(&mut transaction)?,
                transaction.changes,
                transaction.accesses,
            ))
        };
        let untyped = |accesses, refusal| UntypedRequest {
            pdu,
            accesses,
            refusal,
        };

        if let Some(hook) = on_request {
            let dry_run = match attempt(&lock(&self.store)) {
                Ok((_, _, accesses)) => untyped(accesses, None),
                Err(cause) => untyped(Accesses::default(), Some(cause)),
            };
            fault = fault.or(lock(&hook)(self, &dry_run));
        }
        let carry_out = || {
            let mut store = lock(&self.store);
            let (value, changes, accesses) = attempt(&store)?;
            store.values.extend(changes);
            drop(store);
            self.writes
                .fetch_add(u32::from(!accesses.written.is_empty()), Ordering::Relaxed);
            let Some(hook) = on_write.filter(|_| !accesses.written.is_empty()) else {
                return Ok(value);
            };
            lock(&hook)(self, &untyped(accesses, None));
            read(&mut Transaction::new(&lock(&self.store)))
        };
        let result = match fault {
            Some(Fault::Exception(code)) => Err(NotServed::Code(code)),
            Some(Fault::LoseRequest) => Err(NotServed::Lost),
            _ => carry_out().map_err(NotServed::Cause),
        };
        Outcome { result, fault }
    }

    /// The raw form of any value, with no hook.
    pub(crate) fn get(&self, entry: Entry) -> Vec<u8> {
        Transaction::new(&lock(&self.store)).load(entry)
    }

    /// Any value with its exponent, with no hook.
    pub(super) fn reading(&self, entry: Entry) -> Reading {
        let store = lock(&self.store);
        let mut transaction = Transaction::new(&store);
        Reading::of(entry, &transaction.load(entry)).with_power(transaction.power(entry))
    }

    pub(super) fn power(&self, entry: Entry) -> Option<i8> {
        Transaction::new(&lock(&self.store)).power(entry)
    }

    /// Sets any value, with no hook and no check of access or range.
    pub(crate) fn set(&self, entry: Entry, raw: &[u8]) -> Result<(), Cause> {
        let mut store = lock(&self.store);
        let mut transaction = Transaction::new(&store);
        transaction.obeys_access = false;
        transaction.write(entry, raw)?;
        let changes = mem::take(&mut transaction.changes);
        store.values.extend(changes);
        Ok(())
    }
}
