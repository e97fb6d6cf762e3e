//! Anything that has a name in a spec, as a list of facts that can be compared.

use crate::cell::Exact;
use crate::model::{About, BitPattern, Decimal};

pub(super) struct Item {
    pub kind: &'static str,
    pub name: String,
    pub former_names: Vec<String>,
    /// What else identifies it, best first: a code, a place. Empty ones identify nothing.
    pub keys: Vec<String>,
    /// Items of one kind have the same facts, in the same order.
    pub facts: Vec<Fact>,
    pub parts: Vec<Item>,
}

pub(super) struct Fact {
    /// What a change is called: `moved`, `unit changed`.
    pub change: &'static str,
    /// The fact in words, or empty for none.
    pub text: String,
    pub rule: Rule,
}

/// Which changes of a fact break callers.
pub(super) enum Rule {
    Never,
    /// Never, and the text is too long to show.
    Prose,
    Always,
    /// Any change but gaining a value where there was none.
    OnceSet,
    /// Losing any of these bits, each of which stands for something that callers may do.
    Allows(u128),
    /// The number must not fall.
    AtLeast(u32),
    /// Refusing a value that could be written. `None` if none could.
    Accepts(Option<Range>),
    /// Sending a value again that was sent at most once. These are the values that are retried.
    Retries(Vec<BitPattern>),
}

/// The values that a write accepts.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub min: Option<Decimal>,
    pub max: Option<Decimal>,
    /// The step, counted from `min`.
    pub step: Option<Decimal>,
}

impl Item {
    pub fn new(kind: &'static str, name: &str) -> Self {
        Self {
            kind,
            name: name.to_owned(),
            former_names: Vec::new(),
            keys: Vec::new(),
            facts: Vec::new(),
            parts: Vec::new(),
        }
    }

    pub fn about(kind: &'static str, about: &About) -> Self {
        let prose = format!("{}\n{}\n{}", about.description, about.source, about.note);
        let item = Self {
            former_names: about.former_names.clone(),
            ..Self::new(kind, &about.name)
        };
        item.fact("documentation changed", prose, Rule::Prose)
    }

    pub fn key(mut self, key: impl ToString) -> Self {
        self.keys.push(key.to_string());
        self
    }

    pub fn fact(mut self, change: &'static str, text: impl ToString, rule: Rule) -> Self {
        let text = text.to_string();
        self.facts.push(Fact { change, text, rule });
        self
    }

    pub fn parts(mut self, parts: impl Iterator<Item = Self>) -> Self {
        self.parts.extend(parts);
        self
    }
}

impl Fact {
    /// Whether going from this fact to `new`, which differs, breaks callers.
    pub fn breaks(&self, new: &Self) -> bool {
        match (&self.rule, &new.rule) {
            (Rule::Never | Rule::Prose, _) | (_, Rule::Never) => false,
            (Rule::OnceSet, _) => !self.text.is_empty(),
            (Rule::Allows(old), Rule::Allows(new)) => old & !new != 0,
            (Rule::AtLeast(old), Rule::AtLeast(new)) => new < old,
            (Rule::Accepts(old), Rule::Accepts(new)) => {
                old.zip(*new).is_some_and(|(old, new)| !new.holds(old))
            }
            (Rule::Retries(old), Rule::Retries(new)) => !new.iter().all(|new| {
                old.iter()
                    .any(|old| old.mask & !new.mask == 0 && new.bits & old.mask == old.bits)
            }),
            _ => true,
        }
    }
}

impl Range {
    fn holds(self, other: Self) -> bool {
        let reaches = |own: Option<Decimal>, other: Option<Decimal>, beyond| {
            own.is_none_or(|own| other.is_some_and(|other| other.cmp(&own) != beyond))
        };
        let is_on_steps = |step: Decimal| {
            let shift = other
                .min
                .zip(self.min)
                .and_then(|(other, own)| other.minus(own));
            [shift, other.step].iter().all(|distance| {
                distance
                    .and_then(|distance| distance.in_steps_of(step))
                    .is_some()
            })
        };
        reaches(self.min, other.min, std::cmp::Ordering::Less)
            && reaches(self.max, other.max, std::cmp::Ordering::Greater)
            && self.step.is_none_or(is_on_steps)
    }
}
