//! An open class 1 connection: the outputs that it takes, and the inputs that it sends.

use std::{net::SocketAddr, time::Duration, vec::Vec};

use super::{
    Adapter, encode,
    manager::{Lease, Origin},
    pkw,
};
use crate::{
    enip::wire::{
        Reader,
        cyclic::{Packet, RUN},
    },
    map::Entry,
    sim::{
        Fault,
        store::Draft,
        unit::{Denial, Outcome},
    },
};

pub(super) struct Stream {
    pub(super) lease: Lease,
    output: Entry,
    input: Entry,
    to: SocketAddr,
    taken: Option<Packet>,
    sequence: u32,
    due_at: Duration,
}

impl Stream {
    pub(super) const fn new(lease: Lease, origin: Origin, output: Entry, input: Entry) -> Self {
        Self {
            lease,
            output,
            input,
            to: SocketAddr::new(origin.peer, origin.port),
            taken: None,
            sequence: 0,
            due_at: origin.now,
        }
    }

    pub(super) fn uses(&self, assembly: Entry) -> bool {
        [self.output, self.input].contains(&assembly)
    }

    pub(super) fn poll_at(&self) -> Duration {
        self.due_at.min(self.lease.expires_at)
    }

    pub(super) fn consume(
        &mut self,
        adapter: &Adapter,
        packet: Packet,
        data: &[u8],
        now: Duration,
    ) {
        let mut data = Reader(data);
        let (Some(flags), raw) = (data.u32(), data.0) else {
            return;
        };
        let is_old = (self.taken).is_some_and(|taken| !packet.follows(taken.sequence));
        if is_old || !self.output.descriptor().encoding.fits(raw) {
            return;
        }
        // The same count again says that the scanner lives and has nothing new.
        let is_new = self.taken.is_none_or(|taken| taken.count != packet.count);
        if is_new && flags & RUN != 0 {
            let write = |draft: &mut Draft<'_>| draft.write(self.output, raw);
            let serve = || adapter.unit.serve_with(None, None, write, |_| Ok(()));
            if pkw::watch(adapter, serve).result == Err(Denial::Lost) {
                return;
            }
        }
        self.taken = Some(packet);
        self.lease.renew(now);
    }

    /// The packet that is due, if any is.
    pub(super) fn produce(
        &mut self,
        adapter: &Adapter,
        now: Duration,
    ) -> Option<(Vec<u8>, SocketAddr)> {
        let lateness = now.checked_sub(self.due_at)?;
        let interval = Duration::from_micros(self.lease.opened.input_interval.into());
        // A late packet keeps the rhythm. After a missed turn it starts anew.
        let slot = if lateness < interval {
            self.due_at
        } else {
            now
        };
        self.due_at = slot.saturating_add(interval);
        self.sequence = self.sequence.wrapping_add(1);

        let read = |draft: &mut Draft<'_>| draft.read(self.input);
        let Outcome { result, fault } = adapter.unit.serve_with(None, None, |_| Ok(()), read);
        let data = match fault {
            None => result.ok()?,
            Some(Fault::ReplaceReply(data)) => data,
            Some(Fault::ReplaceFrame(datagram)) => return Some((datagram, self.to)),
            Some(_) => return None,
        };
        let header = Packet {
            connection: self.lease.opened.input_id,
            sequence: self.sequence,
            count: self.sequence as u16,
        };
        let datagram = encode(&data, |out| {
            header.encode(out, |out| {
                out.bytes(&data);
            });
        });
        Some((datagram, self.to))
    }
}
