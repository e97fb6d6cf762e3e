//! The typed server against the simulator, whose values, aliases and range checks are other code.
//! Requests are aimed at a device's rows, and leave out the cases where the two are meant to differ.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use regbus::devices::{dv51::Dv51, fda7000::Fda7000, n700::N700, tesys_tera::TesysTera};
use regbus::map::{Access, Alias, DeviceDescriptor, Entry, Missing, Span, Table};
use regbus::server::{LocalDevice, Servable};
use regbus::sim::Simulator;

use super::answer;

#[derive(Clone, Debug)]
struct Draft {
    value: Index,
    /// How many values, from that one on, the request covers.
    values: usize,
    kind: u8,
    words: Vec<u16>,
}

fn drafts() -> impl Strategy<Value = Vec<Draft>> {
    let word =
        prop_oneof![3 => 0..3_u16, 3 => 0..120_u16, 1 => 0xFFF0..=u16::MAX, 1 => any::<u16>()];
    let draft = (any::<Index>(), 1..4_usize, 0..8_u8, vec(word, 6));
    let draft = draft.prop_map(|(value, values, kind, words)| Draft {
        value,
        values,
        kind,
        words,
    });
    vec(draft, 300)
}

struct Aim {
    device: &'static DeviceDescriptor,
    /// The values that standard functions reach, by address.
    values: Vec<(Span, Entry)>,
    writable: Vec<(Span, Entry)>,
}

impl Aim {
    fn new(device: &'static DeviceDescriptor) -> Self {
        let rows = device.registers.iter().enumerate();
        let rows = rows.filter(|(_, row)| row.function.is_none() && !row.needs_index);
        let entries = rows.flat_map(|(number, row)| {
            (0..row.count()).filter_map(move |index| device.entry(number, index))
        });
        let mut values = Vec::from_iter(entries.filter_map(|entry| Some((entry.span()?, entry))));
        values.sort_by_key(|(span, _)| *span);
        let mut writable = values.clone();
        writable.retain(|(_, entry)| entry.descriptor().access.is_writable());
        Self {
            device,
            values,
            writable,
        }
    }

    fn request(&self, draft: &Draft) -> Option<Vec<u8>> {
        // Half of the requests go to writable rows, so that reads also see what was written.
        let values = if draft.kind.is_multiple_of(2) {
            &self.values
        } else {
            &self.writable
        };
        let run = values[draft.value.index(values.len())..]
            .iter()
            .take(draft.values);
        let Span { table, first, .. } = run.clone().next()?.0;
        let last = run
            .filter(|(span, _)| span.table == table)
            .map(|(span, _)| span.last)
            .max()?;
        let is_read = draft.kind < 4 || matches!(table, Table::Input | Table::Discrete);
        let first = first.saturating_add(u16::from(draft.kind == 0)).min(last);
        let span = Span::new(table, first, last.min(first.saturating_add(40)));
        if self.touches_unplaced(span) || !is_read && self.cuts_a_value(span) {
            return None;
        }
        let start = |function: u8, second: u16| {
            [&[function][..], &first.to_be_bytes(), &second.to_be_bytes()].concat()
        };
        let (count, dialect) = (span.count(), self.device.dialect);
        let bytes = draft
            .words
            .iter()
            .cycle()
            .flat_map(|word| word.to_be_bytes());
        let (function, len) = match (table, is_read) {
            (Table::Coil, true) => return Some(start(1, count as u16)),
            (Table::Discrete, _) => return Some(start(2, count as u16)),
            (Table::Holding, true) => return Some(start(3, count as u16)),
            (Table::Input, _) => return Some(start(4, count as u16)),
            (Table::Coil, _) if count == 1 => return Some(start(5, draft.words[0] % 2 * 0xFF00)),
            (Table::Coil, _) if dialect.pad_coil_bytes => (15, count.div_ceil(16) * 2),
            (Table::Coil, _) => (15, count.div_ceil(8)),
            (Table::Holding, _) => (16, count * usize::from(dialect.register_bytes)),
        };
        let data = Vec::from_iter(bytes.skip(usize::from(function == 15)).take(len));
        if draft.words.iter().any(|word| self.is_unfit_for_via(*word)) {
            return None;
        }
        Some(match (function, count, draft.kind) {
            (16, 1, 4 | 5) => [&start(6, 0)[..3], &data].concat(),
            _ => [start(function, count as u16), vec![len as u8], data].concat(),
        })
    }

    /// The simulator has values in the group of a `??` address, and a server has none.
    fn touches_unplaced(&self, span: Span) -> bool {
        let unplaced = self.device.registers.iter().filter(|row| row.needs_index);
        let mut groups = unplaced
            .filter_map(|row| row.span)
            .map(|group| group.first >> 8);
        let has_row = |address| self.at(span.table, address).is_some();
        groups.any(|group| (span.first..=span.last).any(|at| at >> 8 == group && !has_row(at)))
    }

    /// The simulator takes a write of part of a value.
    fn cuts_a_value(&self, span: Span) -> bool {
        let mut ends = [span.first, span.last].into_iter();
        ends.any(|end| {
            self.at(span.table, end)
                .is_some_and(|(own, _)| !span.contains(own))
        })
    }

    /// The simulator lets a `via` lead to part of a value, and to another `via`.
    fn is_unfit_for_via(&self, address: u16) -> bool {
        let is_via = |entry: Entry| matches!(entry.descriptor().alias, Some(Alias::Via(_)));
        self.at(Table::Holding, address)
            .is_some_and(|(span, entry)| {
                (span.count() > 1 || is_via(entry))
                    && self.writable.iter().any(|(_, it)| is_via(*it))
            })
    }

    fn at(&self, table: Table, address: u16) -> Option<(Span, Entry)> {
        let next = self
            .values
            .partition_point(|(span, _)| (span.table, span.first) <= (table, address));
        let found = self.values.get(next.checked_sub(1)?).copied();
        found.filter(|(span, _)| span.contains(Span::new(table, address, address)))
    }

    /// A simulator whose measurements have no value, as those of a server have none at first.
    fn simulator(&self) -> Simulator {
        let simulator = Simulator::new(self.device);
        for (_, entry) in &self.values {
            let (row, encoding) = (entry.descriptor(), entry.descriptor().encoding);
            if let (
                Some(Missing::Pattern(bits) | Missing::Ranges(&[(bits, _), ..])),
                Access::ReadOnly,
                None,
                None,
            ) = (encoding.missing, row.access, row.default, row.alias)
            {
                let size = encoding.scalar.size();
                let raw = bits.to_le_bytes()[..size].repeat(usize::from(encoding.size) / size);
                simulator.set_raw(&entry.to_string(), &raw).unwrap();
            }
        }
        simulator
    }
}

fn agrees<D: Servable>(device: D) {
    let aim = Aim::new(device.descriptor());
    let accepted = std::cell::Cell::new(0);
    // Each case is 300 requests.
    let config = ProptestConfig::with_cases(ProptestConfig::default().cases.div_ceil(20));
    proptest!(config, |(drafts in drafts().no_shrink())| {
        let (mut server, simulator) = (LocalDevice::<D>::new(1, ()), aim.simulator());
        for request in drafts.iter().filter_map(|draft| aim.request(draft)) {
            let reply = answer(&mut server, &request);
            let expected = simulator.answer(&request).unwrap_or_default();
            // A write of several registers can have several faults, and either may be named.
            let has_faults = matches!((&*reply, &*expected), ([0x90, _], [0x90, _])) && request[4] > 1;
            assert!(reply == expected || has_faults, "{request:02X?}: {reply:02X?}, not {expected:02X?}");
            accepted.set(accepted.get() + usize::from(matches!(reply[..], [5 | 6 | 15 | 16, ..])));
        }
    });
    assert!(
        accepted.get() > 30,
        "only {} writes were accepted",
        accepted.get()
    );
}

macro_rules! devices {
    ($($name:ident $device:expr;)*) => {$(
        #[test]
        fn $name() {
            agrees($device);
        }
    )*};
}

devices! {
    kinds crate::kinds::Kinds;
    odd crate::odd::Odd;
    simulated crate::simulated::Simulated;
    usual crate::usual::Usual;
    padded crate::padded::Padded;
    four_bytes crate::four_bytes::FourBytes;
    n700 N700;
    fda7000 Fda7000;
    dv51 Dv51;
    tesys_tera TesysTera;
}
