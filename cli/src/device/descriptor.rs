//! From a checked spec to the descriptor that its generated code would hold.
//!
//! Descriptors are `'static`. A command loads one device and then ends, so they are leaked.

use std::cell::OnceCell;

use regbus::map::{
    Access, BlockDescriptor, ConnectionDescriptor, Descriptor, DeviceDescriptor, Dialect, Encoding,
    ExceptionCode, Field, Kind, Member, Repeat, Variant,
};
use regbus_codegen::model;

use super::plain::Twin;

/// The caller's index is the address's low byte.
const BY_INDEX: Repeat = Repeat::new(256, 1, 0, 0);

pub(super) fn leak(model: &model::Device) -> &'static DeviceDescriptor {
    let model: &'static model::Device = Box::leak(Box::new(model.clone()));
    let (settings, types) = (&model.settings, Types::of(model));

    let mut device = DeviceDescriptor::new(&model.name, Box::leak(Box::new(dialect(model))));
    device.title = &model.title;
    device.manual = &model.manual;
    device.registers = each(&model.registers, |row| types.register(row));
    device.blocks = each(&model.blocks, block);
    device.readable = each(&model.readable, |span| span.twin());
    device.unit = settings.unit;
    device.tcp_unit = settings.tcp_unit;
    device.baud = settings.baud;
    device.parity = settings.parity.twin();
    device.stop_bits = settings.stop_bits;
    device.max_connections = settings.max_connections;
    device.connections = each(&model.connections, |pair| {
        let mut connection = ConnectionDescriptor::new(&pair.about.name, pair.output, pair.input);
        connection.configuration = pair.configuration;
        connection
    });
    device.min_rpi_ms = settings.min_rpi_ms;
    device.max_rpi_ms = settings.max_rpi_ms;
    device.pkw = settings.pkw;
    device.pkw_errors = each(
        model.exceptions.iter().filter(|code| code.is_pkw),
        exception,
    );
    Box::leak(Box::new(device))
}

fn each<T, U>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> U) -> &'static [U] {
    Vec::from_iter(items.into_iter().map(convert)).leak()
}

fn dialect(model: &'static model::Device) -> Dialect {
    let settings = &model.settings;
    let mut dialect = Dialect::STANDARD;
    dialect.functions = settings
        .functions
        .iter()
        .fold(0, |bits, code| bits | 1 << code);
    dialect.register_bytes = settings.register_bytes;
    dialect.max_read = settings.max_read;
    dialect.max_write = settings.max_write;
    dialect.max_read_bits = settings.max_read_bits;
    dialect.max_write_bits = settings.max_write_bits;
    dialect.pad_coil_bytes = settings.pad_coil_bytes;
    dialect.frame_gap_tenths = settings.frame_gap_tenths;
    dialect.first_unit = settings.first_unit;
    dialect.last_unit = settings.last_unit;
    dialect.broadcast = settings.broadcast;
    dialect.exception_replies = settings.exception_replies;
    dialect.exceptions = each(
        model.exceptions.iter().filter(|code| !code.is_pkw),
        exception,
    );
    dialect.undefined_fill = settings.undefined_fill;
    dialect
}

fn exception(model: &'static model::Exception) -> ExceptionCode {
    let causes = each(&model.raised_for, |cause| cause.twin());
    ExceptionCode::new(model.code, &model.about.name, causes)
}

fn block(model: &'static model::Block) -> BlockDescriptor {
    let fields = each(&model.fields, |(name, row)| (name.as_str(), *row));
    let mut block = BlockDescriptor::new(&model.about.name, fields);
    block.former_names = each(&model.about.former_names, String::as_str);
    block.description = &model.about.description;
    block.count = model.repeat.map(|repeat| repeat.count);
    block
}

/// The spec's own types. Each is converted once, however many rows use it.
struct Types {
    model: &'static model::Device,
    enums: &'static [&'static [Variant]],
    bitfields: &'static [&'static [Field]],
    /// Filled on demand, since one struct can hold another.
    structs: Vec<OnceCell<&'static [Member]>>,
}

impl Types {
    fn of(model: &'static model::Device) -> Self {
        let enums = each(&model.enums, |item| {
            each(&item.variants, |code| {
                let mut variant = Variant::new(&code.about.name, code.value);
                variant.is_unsure = code.about.confidence == model::Confidence::Unsure;
                variant
            })
        });
        let bitfields = each(&model.bitfields, |item| {
            each(&item.fields, |bits| field(bits, enums))
        });
        let structs = vec![OnceCell::new(); model.structs.len()];
        Self {
            model,
            enums,
            bitfields,
            structs,
        }
    }

    fn register(&self, model: &'static model::Register) -> Descriptor {
        let mut row = self.row(&model.about, &model.encoding, model.alias);
        row.access = model.access.twin();
        row.code = model.code.as_deref();
        row.span = model.span.twin();
        row.needs_index = model.needs_index;
        row.order = model.order.twin();
        row.cip = model.cip.twin();
        row.repeat = model
            .repeat
            .twin()
            .or(model.needs_index.then_some(BY_INDEX));
        row.retry = model.retry;
        row.retry_only = each(&model.retry_only, |value| regbus::map::BitPattern {
            mask: value.pattern.mask,
            bits: value.pattern.bits,
        });
        row.function = model.function;
        row.payload = model.payload.unwrap_or(0);
        row
    }

    /// What a register and a struct's member have in common.
    fn row(
        &self,
        about: &'static model::About,
        encoding: &'static model::Encoding,
        alias: Option<model::Alias>,
    ) -> Descriptor {
        let mut row = Descriptor::new(&about.name, Access::ReadWrite, self.encoding(encoding));
        row.default = encoding.default.as_ref().map(|preset| &preset.raw[..]);
        row.alias = alias.twin();
        row.former_names = each(&about.former_names, String::as_str);
        row.description = &about.description;
        row.source = &about.source;
        row.confidence = about.confidence.twin();
        row.note = &about.note;
        row
    }

    fn encoding(&self, model: &'static model::Encoding) -> Encoding {
        let (kind, size) = (self.kind(model.kind), byte_count(model.size));
        let mut encoding = Encoding::new(&model.type_name, kind, model.scalar.twin(), size);
        encoding.is_array = model.array.is_some();
        encoding.scale = model.scale.twin();
        encoding.offset = model.offset.twin();
        encoding.unit = &model.unit;
        encoding.min = model.min.twin();
        encoding.max = model.max.twin();
        encoding.step = model.step.twin();
        encoding.range = model.range().leak();
        encoding.missing = model.missing.twin();
        encoding.active_low = model.active_low;
        encoding
    }

    fn kind(&self, kind: model::Kind) -> Kind {
        match kind {
            model::Kind::Number => Kind::Number,
            model::Kind::Enum(index) => Kind::Enum(self.enums[index]),
            model::Kind::Bitfield(index) => Kind::Bitfield(self.bitfields[index]),
            model::Kind::Layout(index) => {
                let layout = &self.model.layouts[index];
                let parts = each(&layout.parts, |(part, bits)| (part.twin(), *bits));
                Kind::Layout(layout.kind.twin(), parts)
            }
            model::Kind::Struct(index) => Kind::Struct(self.structs[index].get_or_init(|| {
                each(&self.model.structs[index].members, |member| {
                    let row = self.row(&member.about, &member.encoding, member.alias);
                    Member::new(byte_count(member.byte), row)
                })
            })),
            model::Kind::Ascii => Kind::Ascii,
            model::Kind::ShortString => Kind::ShortString,
            model::Kind::String => Kind::String,
            model::Kind::Bytes => Kind::Bytes,
            model::Kind::Command => Kind::Command,
        }
    }
}

fn field(model: &'static model::Field, enums: &[&'static [Variant]]) -> Field {
    let mut field = Field::new(&model.about.name, model.shift, model.width);
    field.variants = model.enumeration.map_or(&[], |index| enums[index]);
    field.active_low = model.active_low;
    field.decimals = model.decimals;
    field.unit = &model.unit;
    field.alias = model.alias.twin();
    field
}

fn byte_count(bytes: u16) -> u8 {
    u8::try_from(bytes).expect("a checked spec has no value of more than 250 bytes")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use regbus::devices;
    use regbus_codegen::Spec;

    #[test]
    fn a_spec_read_at_run_time_equals_its_generated_descriptor() {
        let mut compared = 0;
        for folder in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../specs")).unwrap() {
            let folder = folder.unwrap().path();
            if !folder.is_dir() {
                continue;
            }
            for model in Spec::read(folder).unwrap().devices() {
                let loaded = super::leak(model);
                let generated = devices::ALL.iter().find(|device| device.name == model.name);
                let generated = *generated.unwrap();
                // Row by row first, for a failure that can be read.
                for (loaded, generated) in loaded.registers.iter().zip(generated.registers) {
                    assert_eq!(loaded, generated);
                }
                assert_eq!(loaded.dialect, generated.dialect);
                assert!(loaded == generated, "{} differs", model.name);
                compared += 1;
            }
        }
        assert_eq!(compared, devices::ALL.len());
    }
}
