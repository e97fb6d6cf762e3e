//! An open class 1 connection: the outputs that it takes, and the inputs that it sends.

use std::{net::SocketAddr, sync::Arc, time::Duration, vec::Vec};

use super::{
    connection::{Connection, Requester},
    encode::encode,
    pkw,
};
use crate::{
    enip::Numbering,
    enip::wire::{
        Reader,
        cyclic::{Packet, RUN},
    },
    map::Entry,
    sim::{
        Fault,
        store::Transaction,
        unit::{NotServed, Outcome, Unit},
    },
};

pub(super) struct IoConnection {
    pub(super) connection: Connection,
    output: Entry,
    input: Entry,
    to: SocketAddr,
    taken: Option<Packet>,
    sequence: u32,
    due_at: Duration,
}

impl IoConnection {
    pub(super) const fn new(
        connection: Connection,
        requester: Requester,
        output: Entry,
        input: Entry,
    ) -> Self {
        Self {
            connection,
            output,
            input,
            to: SocketAddr::new(requester.peer, requester.port),
            taken: None,
            sequence: 0,
            due_at: requester.now,
        }
    }

    pub(super) fn uses(&self, assembly: Entry) -> bool {
        [self.output, self.input].contains(&assembly)
    }

    pub(super) fn poll_at(&self) -> Duration {
        self.due_at.min(self.connection.expires_at)
    }

    pub(super) fn consume(
        &mut self,
        unit: &Arc<Unit>,
        numbering: Numbering,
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
            let write = |transaction: &mut Transaction<'_>| transaction.write(self.output, raw);
            let serve = || unit.serve_with(None, None, write, |_| Ok(()));
            if pkw::serve_after(unit, numbering, serve).result == Err(NotServed::Lost) {
                return;
            }
        }
        self.taken = Some(packet);
        self.connection.renew(now);
    }

    /// The input packet that is due, if any is.
    pub(super) fn produce(
        &mut self,
        unit: &Arc<Unit>,
        now: Duration,
    ) -> Option<(Vec<u8>, SocketAddr)> {
        let lateness = now.checked_sub(self.due_at)?;
        let interval = Duration::from_micros(self.connection.opened.input_interval.into());
        // A late packet keeps the rhythm. After a missed turn it starts anew.
        let slot = if lateness < interval {
            self.due_at
        } else {
            now
        };
        self.due_at = slot.saturating_add(interval);
        self.sequence = self.sequence.wrapping_add(1);

        let read = |transaction: &mut Transaction<'_>| transaction.read(self.input);
        let Outcome { result, fault } = unit.serve_with(None, None, |_| Ok(()), read);
        let data = match fault {
            None => result.ok()?,
            Some(Fault::ReplaceReply(data)) => data,
            Some(Fault::ReplaceFrame(datagram)) => return Some((datagram, self.to)),
            Some(_) => return None,
        };
        let header = Packet {
            connection: self.connection.opened.input_id,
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
