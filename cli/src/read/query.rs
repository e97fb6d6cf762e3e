//! The names that were asked for, as one list of readings, and how they are shown.

use regbus::exchange::PartialReading;
use regbus::map::{Entry, Reading};
use serde_json::{Value, json};

use super::sample::Sample;
use crate::device::Device;
use crate::failure::{self, Outcome};
use crate::link::{Fault, Link};
use crate::names::{self, Tree};
use crate::{json, output};

pub struct Query {
    /// Each name, with indices into `samples`.
    items: Vec<(String, Tree<usize>)>,
    samples: Vec<Sample>,
    /// With `--partial`, the same entries and what the device has failed of them.
    partial: Option<Vec<PartialReading>>,
}

impl Query {
    pub fn new(device: Device, names: &[String], link: &Link, is_partial: bool) -> Outcome<Self> {
        let mut entries = Vec::new();
        let items = failure::collect(names.iter().map(|name| {
            let (name, tree) = names::find(device, name)?;
            let first = entries.len();
            let indices = tree.map(&mut |entry| {
                entries.push(entry);
                entries.len() - 1
            });
            let mut added = entries[first..].iter();
            added.try_for_each(|entry| check_readable(*entry, link))?;
            Ok((name, indices))
        }))?;
        Ok(Self {
            items,
            partial: is_partial.then(|| entries.iter().copied().map(PartialReading::new).collect()),
            samples: entries.into_iter().map(Sample::empty).collect(),
        })
    }

    /// Values that are already there, each under its own name.
    pub fn of(readings: impl IntoIterator<Item = Reading>) -> Self {
        let samples = Vec::from_iter(readings.into_iter().map(Sample::of));
        let item = |(index, sample): (_, &Sample)| {
            (sample.reading.entry().to_string(), Tree::Value(index))
        };
        Self {
            items: samples.iter().enumerate().map(item).collect(),
            samples,
            partial: None,
        }
    }

    /// Replaces every value. After a failure there are none, so that no old one is shown again.
    pub fn read(&mut self, link: &mut Link) -> Result<(), Fault> {
        for sample in &mut self.samples {
            *sample = Sample::empty(sample.reading.entry());
        }
        self.samples = if let Some(partial) = &mut self.partial {
            link.read_partial(partial)?;
            partial.iter().map(Sample::of_partial).collect()
        } else {
            let mut readings = Vec::from_iter(self.samples.iter().map(|sample| sample.reading));
            link.read(&mut readings)?;
            readings.into_iter().map(Sample::of).collect()
        };
        Ok(())
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub fn table(&self) -> String {
        output::table(None, &self.rows())
    }

    /// A row for each value, under the name that reads it alone.
    pub fn rows(&self) -> Vec<[String; 2]> {
        let line = |sample: &Sample| {
            let reading = &sample.reading;
            let value = reading
                .raw()
                .map_or("?".to_owned(), |_| reading.value().to_string());
            let remark = sample
                .remark()
                .map_or(String::new(), |remark| format!(" ({remark})"));
            [reading.entry().to_string(), value + &remark]
        };
        self.samples.iter().map(line).collect()
    }

    /// An object for each name.
    pub fn objects(&self) -> impl Iterator<Item = Value> {
        self.items.iter().map(|(name, tree)| {
            let mut object = json!({
                "name": name,
                "raw": self.shaped(tree, raw),
                "value": self.shaped(tree, |reading| json::value(reading.value())),
                "unit": json::text(self.unit(tree)),
            });
            let samples = self.samples_of(tree);
            if let Some(error) = failures(samples.iter().copied()) {
                object["error"] = error.into();
            }
            let outside = samples.iter().filter(|sample| sample.is_out_of_range());
            let outside = Vec::from_iter(outside.map(|sample| sample.reading.entry().to_string()));
            if !outside.is_empty() {
                object["out_of_range"] = outside.into();
            }
            object
        })
    }

    fn samples_of(&self, tree: &Tree<usize>) -> Vec<&Sample> {
        match tree {
            Tree::Value(index) => vec![&self.samples[*index]],
            Tree::Record(fields) => fields
                .iter()
                .flat_map(|(_, tree)| self.samples_of(tree))
                .collect(),
            Tree::List(items) => items
                .iter()
                .flat_map(|tree| self.samples_of(tree))
                .collect(),
        }
    }

    fn shaped(&self, tree: &Tree<usize>, show: fn(&Reading) -> Value) -> Value {
        match tree {
            Tree::Value(index) => show(&self.samples[*index].reading),
            Tree::Record(fields) => fields
                .iter()
                .map(|(name, tree)| (*name, self.shaped(tree, show)))
                .collect(),
            Tree::List(items) => items.iter().map(|tree| self.shaped(tree, show)).collect(),
        }
    }

    fn unit(&self, tree: &Tree<usize>) -> &'static str {
        match tree {
            Tree::Value(index) => {
                self.samples[*index]
                    .reading
                    .entry()
                    .descriptor()
                    .encoding
                    .unit
            }
            Tree::Record(_) => "",
            Tree::List(items) => items.first().map_or("", |first| self.unit(first)),
        }
    }
}

/// Names the values that could not be read, and says why. Neighbours with one reason share it.
pub fn failures<'a>(samples: impl Iterator<Item = &'a Sample>) -> Option<String> {
    let failed = Vec::from_iter(
        samples.filter_map(|sample| Some((sample.reading.entry(), sample.failure()?))),
    );
    let parts = failed.chunk_by(|left, right| left.1 == right.1).map(|run| {
        let names = Vec::from_iter(run.iter().map(|(entry, _)| entry.to_string()));
        format!("{}: {}", names.join(", "), run[0].1)
    });
    (!failed.is_empty()).then(|| Vec::from_iter(parts).join("; "))
}

fn raw(reading: &Reading) -> Value {
    let encoding = &reading.entry().descriptor().encoding;
    reading.raw().map(|raw| json::raw(encoding, raw)).into()
}

fn check_readable(entry: Entry, link: &Link) -> Result<(), String> {
    if !entry.descriptor().access.is_readable() {
        return Err(format!("`{entry}` is write-only"));
    }
    link.check_reach(entry)
}
