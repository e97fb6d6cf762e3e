//! Matches names as people type them.

use crate::map::{BlockDescriptor, Descriptor, Variant};

impl Descriptor {
    /// Whether that is its name, a former name or the manual's code, in any letter case.
    pub fn is_named(&self, name: &str) -> bool {
        let mut names = [&self.name]
            .into_iter()
            .chain(self.former_names)
            .chain(&self.code);
        names.any(|known| same_name(known, name))
    }
}

impl BlockDescriptor {
    /// Whether that is its name or a former name, in any letter case.
    pub fn is_named(&self, name: &str) -> bool {
        [&self.name]
            .into_iter()
            .chain(self.former_names)
            .any(|known| same_name(known, name))
    }
}

impl Variant {
    /// The code of the variant with that name.
    #[doc(hidden)]
    pub fn named(variants: &[Self], name: &str) -> Option<i64> {
        let variant = variants
            .iter()
            .find(|variant| same_name(variant.name, name));
        variant.map(|variant| variant.code)
    }
}

/// Whether two names differ only in letter case, or in `-` for `_`.
pub fn same_name(left: &str, right: &str) -> bool {
    let fold = |byte: u8| {
        if byte == b'-' {
            b'_'
        } else {
            byte.to_ascii_lowercase()
        }
    };
    left.len() == right.len() && left.bytes().map(fold).eq(right.bytes().map(fold))
}
