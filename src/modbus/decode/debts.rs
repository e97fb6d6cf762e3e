//! The replies that units still owe, which may yet come and pass for the answer to a later request.

use heapless::Vec;

use super::{question::Replies, scope::Scope};
use crate::{
    modbus::{adu::Header, crc16},
    value::Bytes,
};

/// With more debts than this, the oldest is forgotten.
const MOST_DEBTS: usize = 32;

/// Enough of a request to tell it from another, and to know its reply.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gist {
    /// As much as a write's reply repeats.
    start: Bytes<7>,
    crc: u16,
    pub(super) replies: Replies,
}

impl Gist {
    pub(super) fn new(request: &[u8], replies: Replies) -> Self {
        Self {
            start: Bytes::truncated(request),
            crc: crc16(request),
            replies,
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        self.start == other.start && self.crc == other.crc
    }
}

/// The unanswered requests that had one header.
#[derive(Clone, Copy, Debug)]
struct Debt {
    header: Header,
    /// `None` if the requests differed, so that any reply may be for one of them.
    request: Option<Gist>,
    count: u8,
    /// Whether no reply has come from the unit since.
    is_fresh: bool,
}

impl Debt {
    fn may_be_paid_by(&self, scope: &Scope, header: Header, reply: &[u8]) -> bool {
        scope.answers(header, self.header)
            && (self.request).is_none_or(|it| it.replies.include(&it.start, reply))
    }

    fn is_only_for(&self, request: &Gist) -> bool {
        self.request.is_some_and(|own| own.is_same(request))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Debts(Vec<Debt, MOST_DEBTS>);

impl Debts {
    /// Notes a request that has had no reply.
    pub(super) fn add(&mut self, header: Header, request: Gist) {
        let key = |header: Header| (header.unit, header.transaction);
        let mut debt = Debt {
            header,
            request: Some(request),
            count: 1,
            is_fresh: true,
        };
        if let Some(old) = self.take(|old| key(old.header) == key(header)) {
            debt.request = old.request.filter(|_| old.is_only_for(&request));
            debt.count = old.count.saturating_add(1);
        } else if self.0.is_full() {
            self.take(|_| true);
        }
        self.0.extend([debt]);
    }

    /// Takes a reply that fits no open request. Returns whether it was owed.
    pub(super) fn pay(&mut self, scope: &Scope, header: Header, reply: &[u8]) -> bool {
        let debt = self.take(|debt| debt.may_be_paid_by(scope, header, reply));
        let rest = debt.filter(|debt| debt.count > 1).map(|debt| Debt {
            count: debt.count - 1,
            ..debt
        });
        self.0.extend(rest);
        debt.is_some()
    }

    /// Takes a reply that fits the open `request`. Returns whether it may be for another.
    pub(super) fn contest(
        &mut self,
        scope: &Scope,
        header: Header,
        reply: &[u8],
        request: &Gist,
    ) -> bool {
        let mut is_contested = false;
        self.0.retain_mut(|debt| {
            if debt.may_be_paid_by(scope, header, reply) && !debt.is_only_for(request) {
                (is_contested, debt.request) = (true, None);
            }
            // A server can work through a queue, and so can stay a reply behind for good. A serial
            // device has none, but may answer both a request and its retry.
            if !scope.wire.is_line() || !scope.answers(header, debt.header) {
                return true;
            }
            debt.is_only_for(request) && core::mem::take(&mut debt.is_fresh)
        });
        is_contested
    }

    fn take(&mut self, is_meant: impl Fn(&Debt) -> bool) -> Option<Debt> {
        let index = self.0.iter().position(is_meant)?;
        Some(self.0.remove(index))
    }
}
