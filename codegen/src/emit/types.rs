//! The Rust type of a value, as code and as documentation.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use regbus_schema::map::RustName;

use super::context::Context;
use super::tokens::{ident, number};
use crate::model::{Encoding, Kind, LayoutKind, Scalar, Word};
use crate::names;

pub(super) enum Type {
    /// A primitive type, `()` or a constant argument.
    Plain(String),
    /// A named type: its module's path, its name and its arguments.
    Named(&'static str, String, Vec<Self>),
    Array(Box<Self>, u16),
}

impl Type {
    fn named<const N: usize>(module: &'static str, name: &str, arguments: [Self; N]) -> Self {
        Self::Named(module, name.to_owned(), arguments.into())
    }

    fn plain(text: impl ToString) -> Self {
        Self::Plain(text.to_string())
    }

    /// The type as the device's module names it, or else a submodule of that.
    pub fn tokens(&self, is_in_submodule: bool) -> TokenStream {
        let parse = |text: &str| {
            text.parse::<TokenStream>()
                .expect("a type is made of tokens")
        };
        match self {
            Self::Plain(text) => parse(text),
            Self::Named(module, name, arguments) => {
                let is_own = matches!(*module, "" | "units::");
                let parent = (is_own && is_in_submodule).then(|| quote!(super::));
                let (module, name) = (parse(module), ident(name));
                let list = arguments
                    .iter()
                    .map(|argument| argument.tokens(is_in_submodule));
                let arguments = (!arguments.is_empty()).then(|| quote!(<#(#list),*>));
                quote!(#parent #module #name #arguments)
            }
            Self::Array(element, len) => {
                let (element, len) = (element.tokens(is_in_submodule), number(len));
                quote!([#element; #len])
            }
        }
    }

    /// The type without its paths, and with a link for each name.
    pub fn markdown(&self) -> String {
        // Two code spans cannot touch, so they become one.
        self.spans().replace("``", "")
    }

    fn spans(&self) -> String {
        match self {
            Self::Plain(text) => format!("`{text}`"),
            Self::Named(module, name, arguments) => {
                let link = format!("[`{name}`](type@{}{name})", module.trim_start_matches("::"));
                let list: Vec<String> = arguments.iter().map(Self::spans).collect();
                match list.is_empty() {
                    true => link,
                    false => format!("{link}`<`{}`>`", list.join("`, `")),
                }
            }
            Self::Array(element, len) => format!("`[`{}`; {len}]`", element.spans()),
        }
    }
}

impl Context<'_> {
    /// What a read gives.
    pub(super) fn value_type(&self, encoding: &Encoding) -> Type {
        let device = self.device;
        let own = |name: &str| Type::named("", &names::type_name(name), []);
        let sized =
            |name, prefix: u16| Type::named("value::", name, [Type::plain(encoding.size - prefix)]);
        let mut value = match encoding.kind {
            Kind::Number => self.number_type(encoding),
            Kind::Enum(index) => own(&device.enums[index].name),
            Kind::Bitfield(index) => own(&device.bitfields[index].name),
            Kind::Struct(index) => own(&device.structs[index].name),
            Kind::Layout(index) => match device.layouts[index].kind {
                LayoutKind::Ipv4 => Type::named("::core::net::", "Ipv4Addr", []),
                LayoutKind::Time => Type::named("value::", "TimeOfDay", []),
                kind => Type::named("value::", kind.variant(), []),
            },
            Kind::UnixTime => Type::named("value::", "DateTime", []),
            Kind::WideAscii => Type::named("value::", "Text", [Type::plain(encoding.size / 2)]),
            Kind::Ascii => sized("Text", 0),
            Kind::ShortString => sized("Text", 1),
            Kind::String => sized("Text", 2),
            Kind::Bytes => sized("Bytes", 0),
            Kind::Command => Type::plain("()"),
        };
        if encoding.is_optional(device) {
            value = Type::named("::core::option::", "Option", [value]);
        }
        match encoding.array {
            Some(len) => Type::Array(Box::new(value), len),
            None => value,
        }
    }

    /// A plain `integer` if it has neither a unit nor decimals, and else a quantity.
    pub(super) fn quantity_type(&self, unit: &str, integer: &Ident, decimals: u8) -> Type {
        if unit.is_empty() && decimals == 0 {
            return Type::plain(integer);
        }
        let arguments = [
            self.unit_type(unit),
            Type::plain(integer),
            Type::plain(decimals),
        ];
        Type::named("value::", "Quantity", arguments)
    }

    fn unit_type(&self, symbol: &str) -> Type {
        match self.units.name(symbol) {
            Some(name) => Type::named("units::", name, []),
            None => Type::named("value::units::", "Unitless", []),
        }
    }

    fn number_type(&self, encoding: &Encoding) -> Type {
        let Encoding { scalar, unit, .. } = encoding;
        let plain = Type::plain(primitive(*scalar));
        match encoding.value_bounds() {
            _ if encoding.exponent.is_some() => {
                Type::named("value::", "Amount", [self.unit_type(unit)])
            }
            Some(bounds) if *scalar != Scalar::Bool => {
                self.quantity_type(unit, &integer_for(*scalar, bounds), encoding.decimals())
            }
            _ if unit.is_empty() => plain,
            _ => Type::named("value::", "Float", [self.unit_type(unit), plain]),
        }
    }
}

/// The register's own type if that holds every value, or else the narrowest wider one.
fn integer_for(scalar: Scalar, (low, high): (i128, i128)) -> Ident {
    use Scalar::{I16, I32, I64, U16, U32, U64};
    let holds = |scalar: &Scalar| {
        scalar
            .bounds()
            .is_some_and(|(min, max)| min <= low && high <= max)
    };
    let mut candidates = [scalar.primitive(), U16, I16, U32, I32, U64, I64].into_iter();
    candidates.find(holds).map_or(ident("i128"), primitive)
}

pub(super) fn primitive(scalar: Scalar) -> Ident {
    ident(scalar.primitive().word())
}

/// The integer type of an enum's codes.
pub(super) fn code_type(base: Scalar) -> Ident {
    primitive(if base == Scalar::Bool {
        Scalar::U8
    } else {
        base
    })
}

pub(super) fn reach(is_on_modbus: bool, is_on_cip: bool) -> TokenStream {
    match (is_on_modbus, is_on_cip) {
        (true, true) => quote!(map::AnyProtocol),
        (false, true) => quote!(map::Cip),
        (_, false) => quote!(map::Modbus),
    }
}
