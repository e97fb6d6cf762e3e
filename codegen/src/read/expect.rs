//! The `expect` column: the value that a row holds on the right device.

use regbus_schema::map::Descriptor;

use super::columns::Column;
use super::{Row, presets};
use crate::model::{Access, Device, Encoding, Kind, Preset};
use crate::report::Fault;

pub(super) fn read(
    device: &Device,
    row: &Row<'_>,
    encoding: &Encoding,
    access: Access,
) -> Option<Preset> {
    let refuse = |what: &str, hint: &str| {
        Err(Fault::new(
            format!("`expect` does not apply to {what}"),
            hint,
        ))
    };
    row.value(Column::Expect, |text| {
        let is_plain = matches!(
            encoding.kind,
            Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) | Kind::Layout(_) | Kind::Ascii
        );
        if !access.is_readable() {
            refuse("a row that cannot be read", "leave the cell empty")
        } else if row.has(Column::Count) || row.text(Column::Address).ends_with("??") {
            refuse("a row that repeats", "give the value a row of its own")
        } else if !is_plain || encoding.exponent.is_some() {
            refuse(
                "this kind of value",
                "expect a number with a fixed scale, a code, bits, a layout or `ascii[N]`",
            )
        } else if usize::from(encoding.size) > Descriptor::MAX_EXPECT {
            let what = format!("a value of more than {} bytes", Descriptor::MAX_EXPECT);
            refuse(&what, "give its start a row of its own")
        } else {
            presets::parse(text, device, encoding, 1, row.notation())
        }
    })
}
