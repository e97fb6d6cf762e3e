//! Tells requests from replies, and finds the request that a reply answers.

use core::mem;

use heapless::Vec;

use super::{
    debts::{Debts, Gist},
    observed::{Event, Observed, Outcome},
    question::Question,
    scope::Scope,
};
use crate::{
    exchange::Exception,
    modbus::{MAX_PDU, adu::Header, ascii::AsciiAdu, function::EXCEPTION, serving::Wire},
    value::Bytes,
};

/// The most requests that the Modbus TCP guide lets a client have open.
const MOST_OPEN: usize = 16;

/// The shortest frame. Less noise than this is taken for a glitch, and not for a damaged request.
const SHORTEST_FRAME: u16 = 4;

/// One end of a link whose directions are told apart. Either can be the client.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sender {
    Near,
    Far,
}

/// A sound frame.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub(super) header: Header,
    pub(super) pdu: &'a [u8],
    pub(super) sender: Option<Sender>,
    /// Whether its bytes can also be cut into a request.
    pub(super) is_ambiguous: bool,
}

/// A request that awaits its reply.
#[derive(Clone, Debug)]
struct Open {
    header: Header,
    pdu: Bytes<MAX_PDU>,
    gist: Gist,
    sender: Option<Sender>,
    /// Whether the client counts its transaction ids, so that no request near this one has its id.
    has_own_id: bool,
    /// How many bytes of noise have come since.
    noise: u16,
    /// Whether that noise starts as the reply would.
    noise_starts_well: bool,
    /// Whether something has come since that could hide another request.
    may_be_stale: bool,
}

/// The requests that await replies. On a serial line all have transaction id 0, so there is one.
#[derive(Clone, Debug, Default)]
pub(super) struct Pairing {
    open: Vec<Open, MOST_OPEN>,
    debts: Debts,
    last_transaction: u16,
}

impl Pairing {
    /// Whether the reply to an open request can start so.
    pub(super) fn awaits(&self, unit: u8, start: &[u8]) -> bool {
        let mut open = self.open.iter().filter(|open| open.header.unit == unit);
        open.any(|open| {
            let (function, mut forms) =
                (*open.pdu.first().unwrap_or(&0), open.gist.replies.forms());
            forms.any(|expected| expected.len_after(function, start).is_some())
        })
    }

    pub(super) fn handle_noise(&mut self, wire: Wire, bytes: &[u8]) {
        for open in &mut self.open {
            let starts_frame = |byte: &u8| match wire {
                Wire::Rtu => *byte == open.header.unit,
                Wire::Ascii => *byte == AsciiAdu::START,
                Wire::Tcp | Wire::Udp => true,
            };
            let may_start_request = bytes.iter().any(starts_frame);
            open.noise_starts_well |=
                open.noise == 0 && wire.is_line() && bytes.first().is_some_and(starts_frame);
            open.noise = open.noise.saturating_add(bytes.len() as u16);
            open.may_be_stale |= open.noise >= SHORTEST_FRAME || may_start_request;
        }
    }

    pub(super) fn handle_frame(
        &mut self,
        scope: &Scope,
        frame: Frame<'_>,
        emit: &mut dyn FnMut(Event<'_>),
    ) {
        let Frame { header, pdu, .. } = frame;
        let question = Question::of(scope, header.unit, pdu);
        let has_reply_form = scope.reply_len(header.unit, pdu) == Some(pdu.len())
            || pdu.first().is_none_or(|function| *function >= EXCEPTION);
        if let Some(open) = self.take(|open| open.is_answered_by(scope, frame)) {
            let is_contested = self.debts.contest(scope, header, pdu, &open.gist);
            let may_be_request = frame.is_ambiguous
                || (question.is_known() || !has_reply_form)
                    && frame.sender.is_none()
                    && *open.pdu != *pdu;
            let is_unsure = !open.has_own_id && (open.may_be_stale || may_be_request);
            if is_unsure && may_be_request && (frame.is_ambiguous || question.is_known()) {
                // If the frame was a request, its reply is still to come.
                self.debts.add(header, Gist::new(pdu, question.replies));
            }
            let outcome = match is_contested || is_unsure {
                true => Outcome::Uncertain,
                false => outcome_of(scope, open.header.unit, pdu),
            };
            emit(Observed::event(
                scope,
                open.header,
                Some(&open.pdu),
                Some(pdu),
                outcome,
            ));
        } else if question.is_known() || !has_reply_form {
            self.add_request(scope, frame, Gist::new(pdu, question.replies), emit);
        } else {
            // A reply that nobody is owed shows that a request has been missed.
            if !self.debts.pay(scope, header, pdu) {
                self.open
                    .iter_mut()
                    .for_each(|open| open.may_be_stale = true);
            }
            emit(Observed::event(
                scope,
                header,
                None,
                Some(pdu),
                Outcome::NoRequest,
            ));
        }
    }

    /// Reports every open request as unanswered.
    pub(super) fn give_up(&mut self, scope: &Scope, emit: &mut dyn FnMut(Event<'_>)) {
        while let Some(open) = self.take(|_| true) {
            self.close(scope, &open, emit);
        }
    }

    fn add_request(
        &mut self,
        scope: &Scope,
        frame: Frame<'_>,
        gist: Gist,
        emit: &mut dyn FnMut(Event<'_>),
    ) {
        let Frame { header, pdu, .. } = frame;
        let is_full = self.open.is_full();
        let replaced = self.take(|open| open.header.transaction == header.transaction);
        if let Some(open) = replaced.or_else(|| self.take(|_| is_full)) {
            self.close(scope, &open, emit);
        }
        if scope.is_broadcast(header.unit) {
            return emit(Observed::event(
                scope,
                header,
                Some(pdu),
                None,
                Outcome::Broadcast,
            ));
        }
        let last_transaction = mem::replace(&mut self.last_transaction, header.transaction);
        self.open.extend([Open {
            header,
            pdu: Bytes::truncated(pdu),
            gist,
            sender: frame.sender,
            has_own_id: header.transaction != last_transaction,
            noise: 0,
            noise_starts_well: false,
            may_be_stale: false,
        }]);
    }

    fn close(&mut self, scope: &Scope, open: &Open, emit: &mut dyn FnMut(Event<'_>)) {
        // Noise with the reply's start and length is the reply, which then cannot come later.
        let frame_len = |len: u8| scope.adu().frame_len(len.into());
        let mut forms = open.gist.replies.forms();
        let is_as_long = forms.any(|expected| frame_len(expected.len) == open.noise.into());
        if !(is_as_long && open.noise_starts_well) {
            self.debts.add(open.header, open.gist);
        }
        emit(Observed::event(
            scope,
            open.header,
            Some(&open.pdu),
            None,
            Outcome::NoReply,
        ));
    }

    fn take(&mut self, is_meant: impl Fn(&Open) -> bool) -> Option<Open> {
        let index = self.open.iter().position(is_meant)?;
        Some(self.open.remove(index))
    }
}

impl Open {
    fn is_answered_by(&self, scope: &Scope, frame: Frame<'_>) -> bool {
        let replies = self.gist.replies;
        let is_known = replies.forms().next().is_some();
        let is_retry = *self.pdu == *frame.pdu && is_known && !replies.is_echo();
        // A request that is not understood takes any reply, but another sound request is none.
        let is_next = || !is_known && Question::of(scope, frame.header.unit, frame.pdu).is_known();
        scope.answers(frame.header, self.header)
            && (frame.sender.is_none() || frame.sender != self.sender)
            && replies.include(&self.pdu, frame.pdu)
            && !is_retry
            && !is_next()
    }
}

fn outcome_of(scope: &Scope, unit: u8, reply: &[u8]) -> Outcome {
    match *reply {
        [function @ EXCEPTION..=u8::MAX, code] => {
            let names = scope.spec(unit).map(|spec| spec.device.dialect.exceptions);
            let function = function & !EXCEPTION;
            Outcome::Refused(Exception::modbus(function, code, names.unwrap_or_default()))
        }
        _ => Outcome::Answered,
    }
}
