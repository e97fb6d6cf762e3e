//! One row is read at each Modbus address and one is written, and no repeat runs past the last.

use std::collections::BTreeMap;

use crate::model::{Access, Repeat, Span, Table};
use crate::read::{Column, Draft, Origin};
use crate::report::{Fault, Place, Report};

/// A row's hold on addresses.
struct Claim<'a> {
    span: Span,
    repeat: Option<Repeat>,
    name: &'a str,
    origin: Origin<'a>,
    access: Access,
    alone: bool,
}

/// Disjoint spans by their table and first address, with their last address and their claim.
type Taken<'a> = BTreeMap<(Table, u16), (u16, &'a Claim<'a>)>;

/// Gives the spans that a read may cover, sorted and merged.
pub(super) fn check(draft: &Draft<'_>, report: &Report) -> Vec<Span> {
    let registers = draft
        .device
        .registers
        .iter()
        .zip(&draft.origins.registers)
        .flat_map(|(register, &origin)| {
            let span = register
                .span
                .filter(|_| !register.needs_index && register.function.is_none());
            let parts = span
                .into_iter()
                .flat_map(|span| span.without_gap(register.gap));
            parts.map(move |span| Claim {
                span,
                repeat: register.repeat,
                name: &register.about.name,
                origin,
                access: register.access,
                alone: register.alone,
            })
        });
    let gaps = draft.gaps.iter().map(|gap| Claim {
        span: gap.span,
        repeat: gap.repeat,
        name: "reserved",
        origin: gap.origin,
        access: Access::ReadOnly,
        alone: false,
    });
    let mut claims: Vec<Claim<'_>> = registers.chain(gaps).collect();
    claims.sort_by_key(|claim| claim.origin.place(Column::Address));

    let (mut read, mut written) = (Taken::new(), Taken::new());
    let mut blamed: Option<Place> = None;
    for claim in &claims {
        // The bits of one word would all repeat one error.
        let place = claim.origin.place(Column::Address);
        let maps = [
            (claim.access.is_readable(), &mut read),
            (claim.access.is_writable(), &mut written),
        ];
        for (is_in_map, taken) in maps {
            if is_in_map && blamed != Some(place) && !take(taken, claim, report) {
                blamed = Some(place);
            }
        }
    }
    readable(&read)
}

fn take<'a>(taken: &mut Taken<'a>, claim: &'a Claim<'a>, report: &Report) -> bool {
    let Span { table, first, last } = claim.span;
    let (count, stride) = claim
        .repeat
        .map_or((1, 0), |repeat| (repeat.count, repeat.stride));
    if u32::from(last) + u32::from(count - 1) * u32::from(stride) > u32::from(u16::MAX) {
        let message = format!("{count} repeats, {stride} apart, run past address 65535");
        claim
            .origin
            .error(Column::Address, message, "check `count` and `stride`");
        return false;
    }
    for index in 0..count {
        let (first, last) = (first + index * stride, last + index * stride);
        let before = taken.range((table, 0)..=(table, last)).next_back();
        if let Some((&(_, other_first), &(_, other))) =
            before.filter(|(_, (other_last, _))| *other_last >= first)
        {
            let address = first.max(other_first);
            let message = format!(
                "{} overlaps {} at address {address} (0x{address:04X})",
                claim.describe(first),
                other.describe(other_first)
            );
            let fault = Fault::new(
                message,
                "check the addresses, and the width of each type; rows for different models need `models`",
            );
            report.conflict(
                claim.origin.place(Column::Address),
                fault,
                other.origin.place(Column::Address),
                "the other row",
            );
            return false;
        }
        taken.insert((table, first), (last, claim));
    }
    true
}

impl Claim<'_> {
    /// Names the repeat that starts at `first`.
    fn describe(&self, first: u16) -> String {
        match self.repeat {
            Some(repeat) => format!(
                "`{}[{}]`",
                self.name,
                (first - self.span.first) / repeat.stride.max(1)
            ),
            None => format!("`{}`", self.name),
        }
    }
}

fn readable(taken: &Taken<'_>) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for (&(table, first), &(last, _)) in taken.iter().filter(|(_, (_, claim))| !claim.alone) {
        match spans.last_mut() {
            Some(span) if span.table == table && span.last + 1 == first => span.last = last,
            _ => spans.push(Span { table, first, last }),
        }
    }
    spans
}
