//! What a partial read asks for: items, each of which has a value or is absent as a whole.

use core::fmt;

use super::search::{Note, Search, Status};
use crate::{
    exchange::Error,
    map::{Device, Entry, Places, Reach, Reading, Refusal, Selection, Visitor, for_tuples},
    sealed::Sealed,
};

/// Something to read partially: a `&mut` [`Partial`], or a `&mut` slice of [`PartialReading`]s.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read partially",
    note = "keep a `Partial::new((FIRST, SECOND))`, and pass a `&mut` to it"
)]
pub trait PartialSelection: Sealed {
    /// The type that the read gives.
    type Value;
    /// The [`Selection`] whose checks of device, access and protocol apply.
    type Whole;

    #[doc(hidden)]
    type Items: Items;

    #[doc(hidden)]
    fn items<P: Reach>(self) -> Self::Items;

    #[doc(hidden)]
    fn decode(items: Self::Items) -> Self::Value;
}

/// The items of a [`PartialSelection`], without their types.
pub trait Items: Search + Send + Sync {
    fn note(&mut self, index: usize) -> Option<&mut Note>;

    /// Shows the visitor each value of one item.
    fn visit_item(&mut self, index: usize, visitor: &mut impl Visitor);

    /// Makes the checks that the compiler could not make.
    fn check(&self, device: impl Device) -> Result<(), Refusal>;
}

/// A tuple or an array of registers and blocks, and what one device has refused of them.
///
/// Keep it from one poll to the next: it remembers each refusal, so the search is made once.
///
/// ```
/// use regbus::devices::tesys_tera::{self as tera, TesysTera};
/// use regbus::sim::{Line, Simulator};
/// use regbus::{exchange::Partial, io::blocking::Bus};
///
/// let mut bus = Bus::simulated_tcp(Line::new().with(255, &Simulator::new(TesysTera)));
/// let mut wanted = Partial::new((tera::MOTOR_STATE, tera::METERING));
/// let (state, metering) = bus.device::<TesysTera>(255).read_partial(&mut wanted)?;
/// match metering {
///     Ok(metering) => println!("{}", metering.l1_current),
///     Err(refusal) => println!("no metering: {refusal}"),
/// }
/// # assert!(state.is_ok() && metering.is_ok());
/// # Ok::<(), regbus::Error>(())
/// ```
pub struct Partial<S: List> {
    selection: S,
    notes: S::Notes,
}

impl<S: List> Partial<S> {
    /// Starts with nothing known about the device.
    pub const fn new(selection: S) -> Self {
        Self {
            selection,
            notes: S::NEW_NOTES,
        }
    }

    /// Forgets what the device has refused, as after a firmware update or a change of device.
    pub const fn forget(&mut self) {
        self.notes = S::NEW_NOTES;
    }
}

impl<S: List + fmt::Debug> fmt::Debug for Partial<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Partial")
            .field("selection", &self.selection)
            .finish_non_exhaustive()
    }
}

/// A tuple or an array of selections, each of which is one item.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple or an array of registers or blocks"
)]
pub trait List: Selection + Copy {
    /// The same shape, with a `Result` for each item.
    type Results;
    type Notes: AsMut<[Note]> + Copy + Send + Sync;

    const NEW_NOTES: Self::Notes;

    fn visit_item(
        places: &mut Self::Places,
        raw: &mut RawOf<Self>,
        index: usize,
        visitor: &mut impl Visitor,
    );

    fn results(raw: RawOf<Self>, notes: &Self::Notes) -> Self::Results;
}

type RawOf<S> = <<S as Selection>::Places as Places>::Raw;

fn result<S: Selection>(raw: RawOf<S>, note: Option<&Note>) -> Result<S::Value, Error> {
    match note.and_then(|note| note.refusal) {
        Some(refusal) => Err(refusal),
        None => Ok(S::decode(raw)),
    }
}

impl<T: Selection + Copy, const N: usize> List for [T; N] {
    type Results = [Result<T::Value, Error>; N];
    type Notes = [Note; N];

    const NEW_NOTES: Self::Notes = [Note::NEW; N];

    fn visit_item(
        places: &mut Self::Places,
        raw: &mut RawOf<Self>,
        index: usize,
        visitor: &mut impl Visitor,
    ) {
        if let Some((item, raw)) = places.get_mut(index).zip(raw.get_mut(index)) {
            item.visit(raw, visitor);
        }
    }

    fn results(raw: RawOf<Self>, notes: &Self::Notes) -> Self::Results {
        let mut notes = notes.iter();
        raw.map(|raw| result::<T>(raw, notes.next()))
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        impl<$($item: Selection + Copy),*> List for ($($item,)*) {
            type Results = ($(Result<$item::Value, Error>,)*);
            type Notes = [Note; [$($index),*].len()];

            const NEW_NOTES: Self::Notes = [Note::NEW; _];

            fn visit_item(
                places: &mut Self::Places,
                raw: &mut RawOf<Self>,
                index: usize,
                visitor: &mut impl Visitor,
            ) {
                match index {
                    $($index => places.$index.visit(&mut raw.$index, visitor),)*
                    _ => {}
                }
            }

            fn results(raw: RawOf<Self>, notes: &Self::Notes) -> Self::Results {
                ($(result::<$item>(raw.$index, notes.get($index)),)*)
            }
        }
    };
}

for_tuples!(tuple);

/// A [`Partial`] while it is read.
pub struct ListItems<'a, S: List> {
    places: S::Places,
    raw: RawOf<S>,
    notes: &'a mut S::Notes,
}

impl<S: List> Sealed for &mut Partial<S> {}

impl<'a, S: List> PartialSelection for &'a mut Partial<S> {
    type Value = S::Results;
    type Whole = S;
    type Items = ListItems<'a, S>;

    fn items<P: Reach>(self) -> Self::Items {
        let places = self.selection.places::<P>();
        ListItems {
            raw: places.blank(),
            places,
            notes: &mut self.notes,
        }
    }

    fn decode(items: Self::Items) -> S::Results {
        S::results(items.raw, items.notes)
    }
}

impl<S: List> Search for ListItems<'_, S> {
    fn notes(&mut self) -> impl Iterator<Item = &mut Note> {
        self.notes.as_mut().iter_mut()
    }
}

impl<S: List> Items for ListItems<'_, S> {
    fn note(&mut self, index: usize) -> Option<&mut Note> {
        self.notes.as_mut().get_mut(index)
    }

    fn visit_item(&mut self, index: usize, visitor: &mut impl Visitor) {
        S::visit_item(&mut self.places, &mut self.raw, index, visitor);
    }

    fn check(&self, device: impl Device) -> Result<(), Refusal> {
        self.places.check(device)
    }
}

/// An [`Entry`], and its value or the device's refusal of it.
///
/// Make one for each entry, and give the `&mut` slice to `read_partial`. Keep the slice from one
/// poll to the next: it remembers each refusal, so the search is made once.
#[derive(Clone, Copy, Debug)]
pub struct PartialReading {
    reading: Reading,
    note: Note,
}

impl PartialReading {
    /// Starts with nothing known about the device.
    pub const fn new(entry: Entry) -> Self {
        Self {
            reading: Reading::new(entry),
            note: Note::NEW,
        }
    }

    /// Returns what is read.
    pub const fn entry(&self) -> Entry {
        self.reading.entry()
    }

    /// Returns the value or the refusal. It is `None` before the first read, and after one that
    /// failed before it came to this entry.
    pub fn result(&self) -> Option<Result<&Reading, Error>> {
        (self.note.status == Status::Done).then(|| self.note.refusal.map_or(Ok(&self.reading), Err))
    }
}

impl Sealed for &mut [PartialReading] {}

impl PartialSelection for &mut [PartialReading] {
    type Value = ();
    type Whole = Entry;
    type Items = Self;

    fn items<P: Reach>(self) -> Self {
        self
    }

    fn decode(_: Self) {}
}

impl Search for &mut [PartialReading] {
    fn notes(&mut self) -> impl Iterator<Item = &mut Note> {
        self.iter_mut().map(|item| &mut item.note)
    }
}

impl Items for &mut [PartialReading] {
    fn note(&mut self, index: usize) -> Option<&mut Note> {
        self.get_mut(index).map(|item| &mut item.note)
    }

    fn visit_item(&mut self, index: usize, visitor: &mut impl Visitor) {
        if let Some(item) = self.get_mut(index) {
            item.entry().visit(&mut item.reading, visitor);
        }
    }

    fn check(&self, device: impl Device) -> Result<(), Refusal> {
        self.iter().try_for_each(|item| item.entry().check(device))
    }
}
