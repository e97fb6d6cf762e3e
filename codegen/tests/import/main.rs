//! `import`, on small tables in the styles that vendors use.

mod cells;
mod exponents;
mod folders;
mod no_wrong_spec;
mod prose;
mod questions;
mod requests;
mod silent_loss;
mod styles;
mod sunspec;
mod workbooks;

use std::fs;
use std::path::Path;

use regbus_codegen::Spec;
use regbus_codegen::import::{Options, Refusal, import};
use regbus_codegen::model::{Confidence, Device, Kind, Order};

/// Options as on the command line, without the dashes: `numbering 0; type 2=i16`.
fn options(text: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in text.split("; ").filter_map(|option| option.split_once(' ')) {
        match name {
            "column" => options.columns.push(value.parse().unwrap()),
            "type" => options.types.push(value.parse().unwrap()),
            "table" => options.tables.push(value.parse().unwrap()),
            "access" => options.access.push(value.parse().unwrap()),
            "order" => options.orders.push(value.parse().unwrap()),
            "numbering" => options.numbering = Some(value.parse().unwrap()),
            "radix" => options.radix = Some(value.parse().unwrap()),
            "factor" => options.factor = Some(value.parse().unwrap()),
            "limits" => options.limits = Some(value.parse().unwrap()),
            "text-length" => options.text_length = Some(value.parse().unwrap()),
            "encoding" => options.encoding = Some(value.to_owned()),
            "sheet" => options.sheet = Some(value.to_owned()),
            _ => panic!("unknown option {name}"),
        }
    }
    options
}

/// Settles what most tests are not about.
const PLAIN: &str = "numbering 0; table holding; order ABCD";

struct Imported {
    account: String,
    device: Device,
    registers_csv: String,
}

fn import_into(out: &Path, table: impl AsRef<[u8]>, options: &Options) -> Result<String, Refusal> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.csv");
    fs::write(&path, table).unwrap();
    import(&path, out, options)
}

/// Also asserts that the spec passes its checks with no warning, or that nothing is written.
fn try_import(table: impl AsRef<[u8]>, words: &str) -> Result<Imported, Refusal> {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("pump");
    let account =
        import_into(&out, table, &options(words)).inspect_err(|_| assert!(!out.exists()))?;
    let spec = Spec::read(&out).unwrap();
    assert!(spec.warnings().is_empty(), "{:?}", spec.warnings());
    Ok(Imported {
        account,
        device: spec.devices()[0].clone(),
        registers_csv: fs::read_to_string(out.join("registers.csv")).unwrap(),
    })
}

#[track_caller]
fn imported(table: impl AsRef<[u8]>, words: &str) -> Imported {
    try_import(table, words).unwrap_or_else(|refusal| panic!("{refusal}"))
}

impl Imported {
    /// Each register as the spec reader sees it: `speed Holding 3 i16 ReadOnly x0.1 rpm`.
    fn rows(&self) -> Vec<String> {
        let row = |register: &regbus_codegen::model::Register| {
            let (span, encoding) = (register.span.unwrap(), &register.encoding);
            let ty = match encoding.kind {
                Kind::Enum(index) => {
                    let variants = self.device.enums[index].variants.iter();
                    let codes: Vec<_> = variants
                        .map(|code| format!("{}={}", code.value, code.about.name))
                        .collect();
                    format!("{{{}}}", codes.join(" "))
                }
                Kind::Bitfield(index) => {
                    let fields = self.device.bitfields[index].fields.iter();
                    let fields: Vec<_> = fields
                        .map(|field| {
                            format!("{}@{}+{}", field.about.name, field.shift, field.width)
                        })
                        .collect();
                    format!("[{}]", fields.join(" "))
                }
                _ => encoding.type_name.clone(),
            };
            let mut text = format!(
                "{} {:?} {} {ty} {:?}",
                register.about.name, span.table, span.first, register.access
            );
            let number = |value: regbus_codegen::model::Decimal| {
                value.mantissa() as f64 / 10_f64.powi(value.decimals().into())
            };
            let parts = [
                (number(encoding.scale) != 1.0).then(|| format!("x{}", number(encoding.scale))),
                (number(encoding.offset) != 0.0).then(|| format!("{:+}", number(encoding.offset))),
                (!encoding.unit.is_empty()).then(|| encoding.unit.clone()),
                encoding.min.map(|min| format!("min {}", number(min))),
                encoding.max.map(|max| format!("max {}", number(max))),
                (register.order != Order::Abcd).then(|| format!("{:?}", register.order)),
            ];
            parts
                .into_iter()
                .flatten()
                .for_each(|part| text += &format!(" {part}"));
            text
        };
        self.device.registers.iter().map(row).collect()
    }

    /// The names of the rows that are `unsure`.
    fn unsure(&self) -> Vec<&str> {
        let rows = self.device.registers.iter().map(|row| &row.about);
        let unsure = rows.filter(|about| about.confidence == Confidence::Unsure);
        unsure.map(|about| about.name.as_str()).collect()
    }

    #[track_caller]
    fn assert_tells(&self, expected: &str) {
        assert!(
            self.account.contains(expected),
            "no `{expected}` in\n{}",
            self.account
        );
    }
}
