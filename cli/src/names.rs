//! The `NAME` argument: what it stands for, or what is wrong with it.

use regbus::map::{BlockEntry, Descriptor, Entry};

use crate::device::{self, Device};
use crate::suggest;

/// Values in the shape that a name gives them.
pub enum Tree<T> {
    Value(T),
    /// A block's fields.
    Record(Vec<(&'static str, Self)>),
    /// The repeats of a row or a block.
    List(Vec<Self>),
}

impl<T> Tree<T> {
    /// A tree of the same shape, with `convert` applied to each value in order.
    pub fn map<U>(self, convert: &mut impl FnMut(T) -> U) -> Tree<U> {
        match self {
            Self::Value(value) => Tree::Value(convert(value)),
            Self::Record(fields) => Tree::Record(
                fields
                    .into_iter()
                    .map(|(name, tree)| (name, tree.map(convert)))
                    .collect(),
            ),
            Self::List(items) => {
                Tree::List(items.into_iter().map(|tree| tree.map(convert)).collect())
            }
        }
    }
}

/// What a name stands for, and that name as the spec spells it.
pub fn find(device: Device, name: &str) -> Result<(String, Tree<Entry>), String> {
    if let Some(entry) = device.find(name) {
        return Ok((entry.to_string(), Tree::Value(entry)));
    }
    if let Some(block) = device.find_block(name) {
        return Ok((block.to_string(), record(block)));
    }

    let (stem, has_index) = name
        .split_once('[')
        .map_or((name, false), |(stem, _)| (stem, true));
    let repeats = |count: u16| (0..count).map(|index| format!("{stem}[{index}]"));
    if let Some(row) = device.registers.iter().find(|row| row.is_named(stem)) {
        if has_index || row.needs_index {
            return Err(how_to_index(row));
        }
        let entries = repeats(row.count()).filter_map(|name| device.find(&name));
        return Ok((
            row.name.to_owned(),
            Tree::List(entries.map(Tree::Value).collect()),
        ));
    }
    if let Some(block) = device.blocks.iter().find(|block| block.is_named(stem)) {
        let (Some(count), false) = (block.count, has_index) else {
            return Err(indices(block.name, block.count));
        };
        let records = repeats(count).filter_map(|name| device.find_block(&name));
        return Ok((
            block.name.to_owned(),
            Tree::List(records.map(record).collect()),
        ));
    }
    Err(format!(
        "{} has no register or block `{name}`{}",
        device::name(device),
        suggestions(device, stem)
    ))
}

/// The one value that a name stands for.
pub fn find_entry(device: Device, name: &str) -> Result<Entry, String> {
    match find(device, name)? {
        (_, Tree::Value(entry)) => Ok(entry),
        (name, _) => Err(match device.registers.iter().find(|row| row.name == name) {
            Some(row) => how_to_index(row),
            None => format!("`{name}` is a block: write its registers by their own names"),
        }),
    }
}

/// The nearest names and codes, as a line to append to a message.
pub fn suggestions(device: Device, typed: &str) -> String {
    let rows = device.registers.iter();
    let names = rows.flat_map(|row| [row.name].into_iter().chain(row.code));
    suggest::did_you_mean(
        typed,
        names.chain(device.blocks.iter().map(|block| block.name)),
    )
}

fn record(block: BlockEntry) -> Tree<Entry> {
    let fields: Vec<_> = block.fields().collect();
    let fields = fields.chunk_by(|left, right| left.0 == right.0).map(|run| {
        let (name, first) = run[0];
        if block.index().is_none() && first.index().is_some() {
            (
                name,
                Tree::List(run.iter().map(|(_, entry)| Tree::Value(*entry)).collect()),
            )
        } else {
            (name, Tree::Value(first))
        }
    });
    Tree::Record(fields.collect())
}

fn how_to_index(row: &Descriptor) -> String {
    match row.span.filter(|_| row.needs_index) {
        Some(span) => format!(
            "the manual gives only the high byte of the address of `{0}` (0x{1:02X}??)\n  \
             give the low byte as an index: `{0}[N]`, with N from 0 to 255",
            row.name,
            span.first >> 8
        ),
        None => indices(row.name, row.repeat.map(|repeat| repeat.count)),
    }
}

fn indices(name: &str, count: Option<u16>) -> String {
    match count {
        Some(count) => format!(
            "`{name}` repeats: choose from `{name}[0]` to `{name}[{}]`",
            count.saturating_sub(1)
        ),
        None => format!("`{name}` does not repeat, so it takes no index"),
    }
}
