//! The search for what a device refuses to read.
//!
//! In the order of their addresses, the items of a partial read fall into groups, and each group is
//! one ordinary read. An absent item ends a group, and so does a *cut*. When the device refuses a
//! request, a cut halves it, until one item is left or both halves are answered. In the second case
//! the fault lay between them, in a bridged address or in the length, and the cut stays. The
//! same can lie between a value and its exponent, so those are tried apart before the item is given up.
//!
//! All of the state is in one [`Note`] for each item, so the search has no limit and no allocation.

use crate::exchange::Error;

/// What a partial read knows of one item.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    /// The device's refusal of this item alone.
    pub(super) refusal: Option<Error>,
    /// False once the device has refused one request for a value of this item and its exponent.
    pub(super) joins_exponents: bool,
    /// Whether a new group starts at this item.
    cut: Cut,
    /// Items are read in the order of this number.
    position: u32,
    pub(super) status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cut {
    No,
    /// The cut only narrows this read's search.
    Temporary,
    /// The cut halves a refused request, and neither half has been refused.
    OnTrial,
    /// An earlier read has needed the cut.
    Kept,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Waiting,
    /// The item is in the group that is being read.
    InGroup,
    /// The item is in that group, and in the request that was just refused.
    Suspect,
    /// The item has its value, or its refusal.
    Done,
}

impl Note {
    pub(super) const NEW: Self = Self {
        refusal: None,
        joins_exponents: true,
        cut: Cut::No,
        position: 0,
        status: Status::Waiting,
    };

    /// Prepares for another read. An item that `is_alone` starts a group.
    pub(super) const fn begin(&mut self, position: u32, is_alone: bool) {
        self.position = position;
        self.cut = match self.cut {
            Cut::No | Cut::Temporary if !is_alone => Cut::No,
            _ => Cut::Kept,
        };
        self.status = match self.refusal {
            Some(_) => Status::Done,
            None => Status::Waiting,
        };
    }

    fn ends_group(&self) -> bool {
        self.cut != Cut::No || self.refusal.is_some()
    }
}

/// An item's position and its index, which together order all items.
type Key = (u32, usize);

/// The notes of a partial read's items, and the steps of the search among them.
pub trait Search {
    fn notes(&mut self) -> impl Iterator<Item = &mut Note>;

    /// Chooses the items of the next group. Returns whether any are left.
    fn start_group(&mut self) -> bool {
        let Some(start) = lowest(self, |_, note| note.status == Status::Waiting) else {
            return false;
        };
        let end = lowest(self, |key, note| key > start && note.ends_group());
        for (key, note) in keyed(self) {
            if note.status == Status::Waiting && end.is_none_or(|end| key < end) {
                note.status = Status::InGroup;
            }
        }
        true
    }

    /// The device has answered every request of the group.
    fn finish_group(&mut self) {
        let group = self.notes().filter(|note| note.status == Status::InGroup);
        group.for_each(|note| note.status = Status::Done);
    }

    /// The device has refused the request for the suspects. Each call finds an absent item, parts an
    /// item from the exponents to which it `is_joined`, or adds a cut within the group, so the search ends.
    fn narrow(&mut self, refusal: Error, is_joined: bool) {
        // A request that covers no item was made for the group as a whole.
        if !self.notes().any(|note| note.status == Status::Suspect) {
            let group = self.notes().filter(|note| note.status == Status::InGroup);
            group.for_each(|note| note.status = Status::Suspect);
        }
        let is_suspect = |note: &Note| note.status == Status::Suspect;
        let first = lowest(self, |_, note| is_suspect(note));
        let suspects = keyed(self).filter(|(_, note)| is_suspect(note));
        let Some((first, last)) = first.zip(suspects.map(|(key, _)| key).max()) else {
            return;
        };
        let halfway = first.0.midpoint(last.0);
        let middle = lowest(self, |key, note| is_suspect(note) && key.0 > halfway).unwrap_or(last);
        let next_cut = lowest(self, |key, note| key > last && note.ends_group());

        for (key, note) in keyed(self) {
            if matches!(note.status, Status::InGroup | Status::Suspect) {
                note.status = Status::Waiting;
            }
            // This refusal explains the one that the cuts around it were made for.
            let is_bound = key == first || Some(key) == next_cut;
            if is_bound && note.cut != Cut::Kept {
                note.cut = Cut::Temporary;
            }
            if key == middle && first == last && is_joined {
                note.joins_exponents = false;
            } else if key == middle && first == last {
                (note.refusal, note.status) = (Some(refusal), Status::Done);
            } else if key == middle {
                note.cut = Cut::OnTrial;
            }
        }
    }
}

fn keyed<S: Search + ?Sized>(search: &mut S) -> impl Iterator<Item = (Key, &mut Note)> {
    let notes = search.notes().enumerate();
    notes.map(|(index, note)| ((note.position, index), note))
}

fn lowest<S: Search + ?Sized>(
    search: &mut S,
    is_wanted: impl Fn(Key, &Note) -> bool,
) -> Option<Key> {
    let wanted = keyed(search).filter(|(key, note)| is_wanted(*key, note));
    wanted.map(|(key, _)| key).min()
}
