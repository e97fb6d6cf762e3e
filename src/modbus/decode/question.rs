//! What a request asks, and which replies can answer it.

use super::scope::{Scope, Spec};
use crate::{
    map::{Entry, Span},
    modbus::{
        MAX_PDU,
        envelope::{Expected, Form},
        function::{EXCEPTION, READ_IDENTIFICATION, WRITE_COILS, WRITE_REGISTERS},
        raw::data_len,
        request_pdu::{RequestPdu, VendorPdu, Written},
    },
};

/// A PDU, read as a request.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Question<'a> {
    pub(super) read: Option<Span>,
    pub(super) written: Option<Written<'a>>,
    /// The row that a vendor's function reads or commands.
    pub(super) vendor: Option<Entry>,
    pub(super) replies: Replies,
}

/// The forms of a request's reply: one for each size that the registers can have, or none if the
/// request is not understood.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Replies([Option<Expected>; 2]);

impl<'a> Question<'a> {
    pub(super) fn of(scope: &Scope, unit: u8, pdu: &'a [u8]) -> Self {
        let question = Self::of_vendor(scope, unit, pdu).or_else(|| {
            let mut dialects = scope.dialects(unit);
            let request = dialects.find_map(|dialect| RequestPdu::parse(pdu, &dialect).ok())?;
            Some(Self::of_standard(request, pdu, scope.register_bytes(unit)))
        });
        question.unwrap_or_default()
    }

    /// Whether the PDU is a sound request with a function that is understood.
    pub(super) fn is_known(&self) -> bool {
        self.replies.forms().next().is_some()
    }

    fn of_standard(request: RequestPdu<'a>, pdu: &[u8], register_bytes: [u8; 2]) -> Self {
        let counted =
            |span| Replies(register_bytes.map(|it| Expected::counted(data_len(span, it)).ok()));
        let (read, written, replies) = match (request, pdu.first()) {
            (RequestPdu::Read(span), _) => (Some(span), None, counted(span)),
            (RequestPdu::WriteRead(written, span), _) => (Some(span), Some(written), counted(span)),
            (RequestPdu::Write(written), Some(&(WRITE_COILS | WRITE_REGISTERS))) => {
                (None, Some(written), Replies::one(Form::Confirmation, 5))
            }
            (RequestPdu::Write(written), _) => {
                (None, Some(written), Replies::one(Form::Echo, pdu.len()))
            }
            (RequestPdu::Echo, _) => (None, None, Replies::one(Form::Echo, pdu.len())),
            (RequestPdu::Encapsulated([READ_IDENTIFICATION, _, _]), _) => {
                (None, None, Replies::one(Form::Objects, MAX_PDU))
            }
            (RequestPdu::Encapsulated(_), _) => (None, None, Replies::default()),
        };
        Self {
            read,
            written,
            vendor: None,
            replies,
        }
    }

    fn of_vendor(scope: &Scope, unit: u8, pdu: &[u8]) -> Option<Self> {
        let (spec, &function) = (scope.spec(unit)?, pdu.first()?);
        let request = (scope.vendor_form(unit, function)?).parse(pdu, spec.device.dialect);
        let entry = vendor_entry(spec, function, request.ok()?)?;
        let replies = match entry.span().filter(|_| !entry.mapping().is_command()) {
            Some(span) => Replies([Expected::counted(spec.data_len(span)).ok(), None]),
            None => Replies::one(Form::Echo, pdu.len()),
        };
        Some(Self {
            vendor: Some(entry),
            replies,
            ..Self::default()
        })
    }
}

fn vendor_entry(spec: Spec, function: u8, request: VendorPdu<'_>) -> Option<Entry> {
    let entries = spec.device.entries();
    let entries = entries.filter(|entry| entry.descriptor().function == Some(function));
    // An address that the offset takes out of range must not pass for that of a bare command.
    let address = match request.address {
        Some(address) => Some(address.checked_sub_signed(spec.address_offset)?),
        None => None,
    };
    let key = |entry: &Entry| {
        (
            entry.span().map(|span| span.first),
            entry.descriptor().payload,
        )
    };
    VendorPdu { address, ..request }.choose(entries, key).ok()
}

impl Replies {
    fn one(form: Form, len: usize) -> Self {
        Self([Expected::new(form, len).ok(), None])
    }

    pub(super) fn forms(self) -> impl Iterator<Item = Expected> {
        self.0.into_iter().flatten()
    }

    /// Whether the reply is the request again.
    pub(super) fn is_echo(self) -> bool {
        self.forms().any(|expected| expected.form == Form::Echo)
    }

    /// Whether `reply` can answer the request that starts with `request`.
    pub(super) fn include(self, request: &[u8], reply: &[u8]) -> bool {
        let (Some(&function), Some(&answered)) = (request.first(), reply.first()) else {
            return false;
        };
        if answered != function {
            return answered == function | EXCEPTION && reply.len() == Expected::EXCEPTION_LEN;
        }
        let fits = |expected: Expected| {
            let repeats = matches!(expected.form, Form::Echo | Form::Confirmation);
            expected.matches(function, reply)
                && (!repeats || reply.iter().zip(request).all(|(a, b)| a == b))
        };
        self.forms().next().is_none() || self.forms().any(fits)
    }
}
