//! An open class 1 connection: its sequence numbers, its cycle and its watchdog.

use crate::{
    enip::wire::{
        cyclic::{FIRST_PACKET_TIMEOUT, Packet},
        manager::{self, Opened},
    },
    exchange::{Dropped, Instant, Loss, Symptom, Timing},
};

#[derive(Clone, Debug)]
pub(super) struct Stream {
    /// The UDP port at which the device takes our packets.
    pub(super) port: u16,
    pub(super) interval: u32,
    /// How long the device waits for a packet of ours, and we for one of its.
    output_timeout: u32,
    input_timeout: u32,

    sent: Packet,
    /// When the last packet went out, and when it should have. `None` before the first.
    sent_at: Option<(Instant, Instant)>,

    pub(super) input_id: u32,
    taken: Option<Packet>,
    /// When the watchdog was last fed. `None` until the time is known.
    fed_at: Option<Instant>,
    /// Whether any packet has had our id.
    is_started: bool,
    /// What to report if the watchdog runs out.
    dropped: Dropped,
    wrong_size: Option<Loss>,
}

impl Stream {
    /// The connection that the device opened, or `None` if its intervals make no sense.
    pub(super) fn new(opened: Opened, multiplier: u8, port: u16) -> Option<Self> {
        let longest = Timing::LONGEST.as_micros() as u64;
        let timeout = |interval: u32| {
            (1..longest)
                .contains(&interval.into())
                .then(|| manager::timeout(interval, multiplier).min(longest) as u32)
        };
        Some(Self {
            port,
            interval: opened.output_interval,
            output_timeout: timeout(opened.output_interval)?,
            input_timeout: timeout(opened.input_interval)?,
            sent: Packet {
                connection: opened.output_id,
                sequence: 0,
                count: 0,
            },
            sent_at: None,
            input_id: opened.input_id,
            taken: None,
            fed_at: None,
            is_started: false,
            dropped: Dropped::NOTHING,
            wrong_size: None,
        })
    }

    /// Whether an input has come.
    pub(super) const fn has_input(&self) -> bool {
        self.taken.is_some()
    }

    /// Takes a datagram, and returns whether it was a valid packet. New data in it goes to `input`.
    pub(super) fn receive(&mut self, datagram: &[u8], input: &mut [u8], now: Instant) -> bool {
        let Some((packet, data)) = Packet::decode(datagram) else {
            self.dropped.note(Symptom::Noise);
            return false;
        };
        let is_old = self
            .taken
            .is_some_and(|taken| !packet.follows(taken.sequence));
        if packet.connection != self.input_id || is_old {
            self.dropped.note(Symptom::Stale);
            return false;
        }
        if !self.is_started {
            (self.is_started, self.fed_at) = (true, Some(now));
        }
        if data.len() != input.len() {
            self.wrong_size = Some(Loss::WrongSize {
                expected: input.len() as u16,
                received: data.len() as u16,
            });
            return false;
        }
        // The same count again says that the device lives and has nothing new.
        if self.taken.is_none_or(|taken| taken.count != packet.count) {
            let pairs = input.iter_mut().zip(data);
            pairs.for_each(|(slot, byte)| *slot = *byte);
        }
        (self.taken, self.fed_at) = (Some(packet), Some(now));
        (self.dropped, self.wrong_size) = (Dropped::NOTHING, None);
        true
    }

    /// Microseconds until the watchdog runs out, unless the connection is already over.
    pub(super) fn watch(&mut self, now: Instant) -> Result<u32, Loss> {
        if self
            .sent_at
            .is_some_and(|(sent_at, _)| now.since(sent_at) >= self.output_timeout)
        {
            return Err(Loss::Stalled);
        }
        let grace = if self.is_started {
            0
        } else {
            FIRST_PACKET_TIMEOUT
        };
        let fed_at = *self.fed_at.get_or_insert(now);
        match now.left_of(fed_at, self.input_timeout.max(grace)) {
            0 => Err(self.wrong_size.unwrap_or(Loss::Watchdog(self.dropped))),
            left => Ok(left),
        }
    }

    /// Microseconds until the next packet is due.
    pub(super) fn until_due(&self, now: Instant) -> u32 {
        self.sent_at
            .map_or(0, |(_, slot)| now.left_of(slot, self.interval))
    }

    /// The header of a packet that goes out now.
    pub(super) fn send(&mut self, now: Instant) -> Packet {
        // A late packet keeps the rhythm. After one out of turn, or a missed turn, it starts anew.
        let next = self.sent_at.map(|(_, slot)| slot.plus(self.interval));
        let slot = next.filter(|slot| now.since(*slot) < self.interval);
        self.sent_at = Some((now, slot.unwrap_or(now)));
        self.sent.sequence = self.sent.sequence.wrapping_add(1);
        self.sent.count = self.sent.count.wrapping_add(1);
        self.sent
    }
}
