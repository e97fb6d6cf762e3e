//! The public names in a device's module, so that a test can hold later releases to them.

use super::blocks;
use super::units::Units;
use crate::model::{About, Device};
use crate::names;

impl Device {
    /// One line for each name: `const A`, `connection A`, `type A`, `member A::b` or `field A.b`.
    pub fn rust_names(&self) -> Vec<String> {
        let mut lines = vec![format!("type {}", names::type_name(&self.name))];
        for name in self
            .registers
            .iter()
            .flat_map(|register| all(&register.about))
        {
            lines.push(format!("const {}", names::constant(name)));
            lines.push(format!("type row::{}", names::type_name(name)));
        }
        for name in self
            .connections
            .iter()
            .flat_map(|connection| all(&connection.about))
        {
            lines.push(format!("connection {}", names::constant(name)));
        }
        for block in &self.blocks {
            for name in all(&block.about) {
                lines.push(format!("const {}", names::constant(name)));
                lines.push(format!("type {}", names::type_name(name)));
            }
            let owner = names::type_name(&block.about.name);
            lines.extend(
                blocks::fields(self, block)
                    .iter()
                    .map(|field| format!("field {owner}.{}", field.name)),
            );
        }

        let mut add_type = |name: &str, kind: &str, parts: Vec<String>| {
            let owner = names::type_name(name);
            let joint = if kind == "field" { "." } else { "::" };
            lines.extend(
                parts
                    .iter()
                    .map(|part| format!("{kind} {owner}{joint}{part}")),
            );
            lines.push(format!("type {owner}"));
        };
        for item in &self.enums {
            let variants = item.variants.iter().flat_map(|variant| all(&variant.about));
            add_type(&item.name, "member", variants.map(names::variant).collect());
        }
        for item in &self.bitfields {
            let fields = item.fields.iter().flat_map(|field| all(&field.about));
            add_type(
                &item.name,
                "member",
                fields
                    .flat_map(|name| [names::getter(name), names::builder(name)])
                    .collect(),
            );
        }
        for item in &self.structs {
            let former = item
                .members
                .iter()
                .flat_map(|member| &member.about.former_names);
            add_type(
                &item.name,
                "member",
                former.map(|name| names::getter(name)).collect(),
            );
            add_type(
                &item.name,
                "field",
                item.members
                    .iter()
                    .map(|member| names::snake(&member.about.name))
                    .collect(),
            );
        }
        lines.extend(
            Units::of(self)
                .names()
                .map(|name| format!("type units::{name}")),
        );
        lines.sort();
        lines.dedup();
        lines
    }
}

fn all(about: &About) -> impl Iterator<Item = &str> {
    [&about.name]
        .into_iter()
        .chain(&about.former_names)
        .map(String::as_str)
}
