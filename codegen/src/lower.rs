//! From a checked spec to its descriptors. Generated code is these descriptors written out, and the
//! command line uses them as they are.
//!
//! Descriptors are `'static`, so what they refer to is leaked. The model's structs are taken
//! apart without `..`, so that a new column does not compile until it is handled here.

use regbus_schema::map::{
    BlockDescriptor, ConnectionDescriptor, Descriptor, DeviceFacts, Dialect, Encoding,
    ExceptionCode, Exponent, Field, Kind, Member, Variant,
};

use crate::model::{self, About, Access, Alias, Confidence, Repeat};

/// The repeats of a row whose address is written `0x05??`: the caller's index is the low byte.
const BY_INDEX: Repeat = Repeat {
    count: 256,
    stride: 1,
    ..Repeat::EMPTY
};

/// A device's descriptors. Each list runs parallel to the model's, and its tables are shared by all
/// the rows of that type.
#[derive(Clone, Debug)]
pub(crate) struct Lowered {
    pub facts: DeviceFacts,
    pub enums: Vec<&'static [Variant]>,
    pub bitfields: Vec<&'static [Field]>,
    pub structs: Vec<&'static [Member]>,
}

pub(crate) fn device(device: &model::Device) -> Lowered {
    let model::Device {
        name,
        title,
        manual,
        settings,
        registers,
        readable,
        blocks,
        enums,
        bitfields,
        layouts: _,
        structs,
        connections,
        exceptions,
        errata: _,
    } = device;
    let model::Settings {
        dialect,
        unit,
        tcp_unit,
        baud,
        data_bits,
        parity,
        stop_bits,
        max_connections,
        min_rpi_ms,
        max_rpi_ms,
        pkw,
        store,
    } = *settings;

    // Each kind of type uses only those before it, since structs do not nest.
    let mut types = Types {
        device,
        enums: Vec::new(),
        bitfields: Vec::new(),
        structs: Vec::new(),
    };
    types.enums = Vec::from_iter(enums.iter().map(|item| each(&item.variants, variant)));
    types.bitfields = Vec::from_iter(
        bitfields
            .iter()
            .map(|item| each(&item.fields, |field| types.field(field))),
    );
    types.structs = Vec::from_iter(
        structs
            .iter()
            .map(|item| each(&item.members, |member| types.member(member))),
    );

    let codes = |is_pkw| {
        each(
            exceptions.iter().filter(|code| code.is_pkw == is_pkw),
            exception,
        )
    };
    let dialect = Dialect {
        exceptions: codes(false),
        ..dialect
    };
    let facts = DeviceFacts {
        name: text(name),
        title: text(title),
        manual: text(manual),
        dialect: Box::leak(Box::new(dialect)),
        registers: each(registers, |register| types.register(register)),
        blocks: each(blocks, block),
        readable: readable.clone().leak(),
        unit,
        tcp_unit,
        baud,
        data_bits,
        parity,
        stop_bits,
        max_connections,
        connections: each(connections, connection),
        min_rpi_ms,
        max_rpi_ms,
        pkw,
        pkw_errors: codes(true),
        store,
    };
    Lowered {
        facts,
        enums: types.enums,
        bitfields: types.bitfields,
        structs: types.structs,
    }
}

fn text(text: impl Into<String>) -> &'static str {
    text.into().leak()
}

fn each<T, U>(items: impl IntoIterator<Item = T>, lower: impl FnMut(T) -> U) -> &'static [U] {
    Vec::from_iter(items.into_iter().map(lower)).leak()
}

fn variant(model::Variant { about, value }: &model::Variant) -> Variant {
    Variant {
        name: text(&about.name),
        code: *value,
        is_unsure: about.confidence == Confidence::Unsure,
        __non_exhaustive: (),
    }
}

fn exception(exception: &model::Exception) -> ExceptionCode {
    let model::Exception {
        about,
        code,
        is_pkw: _,
        raised_for,
    } = exception;
    ExceptionCode {
        code: *code,
        name: text(&about.name),
        raised_for: raised_for.clone().leak(),
        __non_exhaustive: (),
    }
}

fn block(
    model::Block {
        about,
        repeat,
        fields,
    }: &model::Block,
) -> BlockDescriptor {
    BlockDescriptor {
        name: text(&about.name),
        former_names: each(&about.former_names, text),
        description: text(&about.description),
        count: repeat.map(|repeat| repeat.count),
        fields: each(fields, |(name, row)| (text(name), *row)),
        __non_exhaustive: (),
    }
}

fn connection(connection: &model::Connection) -> ConnectionDescriptor {
    let model::Connection {
        ref about,
        output,
        input,
        configuration,
    } = *connection;
    ConnectionDescriptor {
        name: text(&about.name),
        output,
        input,
        configuration,
        __non_exhaustive: (),
    }
}

/// The spec's own types, as far as they have been lowered.
struct Types<'a> {
    device: &'a model::Device,
    enums: Vec<&'static [Variant]>,
    bitfields: Vec<&'static [Field]>,
    structs: Vec<&'static [Member]>,
}

impl Types<'_> {
    fn field(&self, field: &model::Field) -> Field {
        let model::Field {
            ref about,
            shift,
            width,
            active_low,
            enumeration,
            coding,
            decimals,
            ref unit,
            alias,
        } = *field;
        Field {
            name: text(&about.name),
            shift,
            width,
            active_low,
            variants: enumeration.map_or(&[], |index| self.enums[index]),
            coding,
            decimals,
            unit: text(unit),
            alias,
            __non_exhaustive: (),
        }
    }

    fn member(&self, member: &model::Member) -> Member {
        let model::Member {
            about,
            byte,
            encoding,
            alias,
        } = member;
        Member::new(byte_count(*byte), self.value(about, encoding, *alias))
    }

    fn register(&self, register: &model::Register) -> Descriptor {
        let model::Register {
            ref about,
            ref code,
            access,
            ref encoding,
            span,
            gap,
            needs_index,
            order,
            cip,
            repeat,
            retry,
            ref retry_only,
            ref expect,
            backup,
            alone,
            write_function,
            function,
            payload,
            alias,
            bits_at,
            topic: _,
        } = *register;
        Descriptor {
            code: code.as_ref().map(text),
            access,
            span,
            gap,
            needs_index,
            order,
            cip,
            repeat: repeat.or(needs_index.then_some(BY_INDEX)),
            retry,
            retry_only: each(retry_only, |value| value.pattern),
            expect: expect.as_ref().map(|preset| &*preset.raw.clone().leak()),
            backup,
            alone,
            write_function,
            function,
            payload: payload.unwrap_or(0),
            omits_payload: function.is_some() && payload.is_none(),
            bits_at,
            // The other fields are those that a struct's member has too.
            ..self.value(about, encoding, alias)
        }
    }

    /// A value that has no address.
    fn value(&self, about: &About, encoding: &model::Encoding, alias: Option<Alias>) -> Descriptor {
        let About {
            name,
            former_names,
            description,
            source,
            confidence,
            note,
        } = about;
        let size = usize::from(encoding.size);
        let raw = (encoding.default.as_ref()).map(|preset| &*preset.raw.clone().leak());
        let of_repeats = raw.filter(|raw| raw.len() > size).unwrap_or_default();
        Descriptor {
            name: text(name),
            former_names: each(former_names, text),
            description: text(description),
            source: text(source),
            confidence: *confidence,
            note: text(note),
            access: Access::ReadWrite,
            encoding: self.encoding(encoding),
            default: raw.filter(|_| of_repeats.is_empty()),
            repeat_defaults: Vec::from_iter(of_repeats.chunks(size.max(1))).leak(),
            alias,
            ..Descriptor::EMPTY
        }
    }

    fn encoding(&self, encoding: &model::Encoding) -> Encoding {
        let model::Encoding {
            ref type_name,
            kind,
            scalar,
            array,
            size,
            scale,
            offset,
            exponent,
            ref unit,
            min,
            max,
            step,
            default: _,
            missing,
            active_low,
        } = *encoding;
        Encoding {
            type_name: text(type_name),
            kind: self.kind(kind),
            scalar,
            is_array: array.is_some(),
            size: byte_count(size),
            scale,
            offset,
            exponent: exponent.map(|exponent| self.exponent(exponent, encoding)),
            unit: text(unit),
            min,
            max,
            step,
            range: text(encoding.range()),
            missing,
            active_low,
            __non_exhaustive: (),
        }
    }

    fn exponent(&self, exponent: model::Exponent, value: &model::Encoding) -> &'static Exponent {
        let model::Exponent { row, joined } = exponent;
        let register = &self.device.registers[row];
        Box::leak(Box::new(Exponent {
            row,
            span: register.span,
            order: register.order,
            alone: register.alone,
            cip: register.cip,
            repeat: register.repeat,
            scalar: register.encoding.scalar,
            missing: register.encoding.missing,
            value_scalar: value.scalar,
            value_missing: value.missing,
            joined,
            __non_exhaustive: (),
        }))
    }

    fn kind(&self, kind: model::Kind) -> Kind {
        match kind {
            model::Kind::Number => Kind::Number,
            model::Kind::Enum(index) => Kind::Enum(self.enums[index]),
            model::Kind::Bitfield(index) => Kind::Bitfield(self.bitfields[index]),
            model::Kind::Layout(index) => {
                let layout = &self.device.layouts[index];
                Kind::Layout(layout.kind, layout.parts.clone().leak())
            }
            model::Kind::Struct(index) => Kind::Struct(self.structs[index]),
            model::Kind::Ascii => Kind::Ascii,
            model::Kind::ShortString => Kind::ShortString,
            model::Kind::String => Kind::String,
            model::Kind::Bytes => Kind::Bytes,
            model::Kind::WideAscii => Kind::WideAscii,
            model::Kind::UnixTime => Kind::UnixTime,
            model::Kind::Command => Kind::Command,
        }
    }
}

fn byte_count(bytes: u16) -> u8 {
    u8::try_from(bytes).expect("a checked spec has no value of more than 250 bytes")
}
