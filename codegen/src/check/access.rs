//! The device can serve each row's access, in one request.

use crate::limits;
use crate::model::{Access, Kind, Register, Settings, Span, Table};
use crate::read::{Column, Draft, Origin};

pub(super) fn check(draft: &Draft<'_>) {
    let settings = &draft.device.settings;
    for (register, origin) in draft.device.registers.iter().zip(&draft.origins.registers) {
        let is_command = register.encoding.kind == Kind::Command;
        if is_command && register.access != Access::WriteOnly {
            origin.error(
                Column::Access,
                "a command cannot be read",
                "write `w`, or leave the cell empty",
            );
            continue;
        }
        let Some(span) = register.span else {
            check_bare_command(register, draft, origin);
            continue;
        };
        if register.function.is_some() {
            check_vendor_read(register, span, settings, origin);
            continue;
        }
        if register.access != Access::WriteOnly {
            check_read(span, settings, origin);
        }
        // Halves that lie apart are written one register at a time.
        let span = if register.gap > 0 {
            Span {
                last: span.first,
                ..span
            }
        } else {
            span
        };
        match register.write_function {
            Some(function) => check_write_function(function, register, span, settings, origin),
            None if register.access.is_writable() => check_write(span, settings, origin),
            None => {}
        }
    }
    for gap in &draft.gaps {
        require_any(
            &[read_function(gap.span.table)],
            settings,
            &gap.origin,
            Column::Table,
            "reading",
        );
    }
}

fn width(span: Span) -> u16 {
    span.last - span.first + 1
}

fn read_function(table: Table) -> u8 {
    match table {
        Table::Coil => 1,
        Table::Discrete => 2,
        Table::Holding => 3,
        Table::Input => 4,
    }
}

fn check_vendor_read(register: &Register, span: Span, settings: &Settings, origin: &Origin<'_>) {
    if register.encoding.kind != Kind::Command && register.access != Access::ReadOnly {
        origin.error(
            Column::Access,
            "a value with a vendor's `function` is read-only",
            "a vendor function that acts is a `command`",
        );
    }
    require_fit(
        span,
        limits::VALUE_BYTES / u16::from(settings.dialect.register_bytes),
        origin,
        "reply",
    );
}

/// A device tells where a request ends by its function code, so one code has one form of request.
fn check_bare_command(register: &Register, draft: &Draft<'_>, origin: &Origin<'_>) {
    let Some(function) = register.function else {
        return;
    };
    let form = |row: &Register| (row.span.is_some(), row.payload.is_some());
    let differs = |row: &Register| row.function == Some(function) && form(row) != form(register);
    let device = &draft.device;
    if device.settings.dialect.serves(function) || device.registers.iter().any(differs) {
        origin.error(
            Column::Function,
            format!("function {function:#04X} has other requests, of another length"),
            "the rows of one function all have an `address` or none has, and likewise a `payload`",
        );
    }
}

fn check_write_function(
    function: u8,
    register: &Register,
    span: Span,
    settings: &Settings,
    origin: &Origin<'_>,
) {
    if !register.access.is_writable() {
        origin.error(
            Column::Function,
            format!("function {function} writes, and this is a read-only row"),
            "leave the cell empty, or set `access` to `w` or `rw`",
        );
    } else if span.table != Table::Holding {
        origin.error(
            Column::Function,
            format!("function {function} writes holding registers"),
            "leave the cell empty, or make the row's table `holding`",
        );
    } else {
        require_any(&[function], settings, origin, Column::Function, "writing");
        if function == 16 {
            require_fit(span, settings.dialect.max_write, origin, "write");
        }
    }
}

fn check_read(span: Span, settings: &Settings, origin: &Origin<'_>) {
    require_any(
        &[read_function(span.table)],
        settings,
        origin,
        Column::Table,
        "reading",
    );
    require_fit(span, settings.dialect.max_read, origin, "read");
}

fn check_write(span: Span, settings: &Settings, origin: &Origin<'_>) {
    let functions: &[u8] = match span.table {
        Table::Input => {
            return origin.error(
                Column::Access,
                "an input register cannot be written",
                "make it `r`, or its table `holding`",
            );
        }
        Table::Discrete => {
            return origin.error(
                Column::Access,
                "a discrete input cannot be written",
                "make it `r`, or its table `coil`",
            );
        }
        Table::Coil => &[5, 15],
        Table::Holding if width(span) == 1 => &[6, 16],
        Table::Holding => &[16],
    };
    require_any(functions, settings, origin, Column::Access, "writing");
    require_fit(span, settings.dialect.max_write, origin, "write");
}

fn require_any(
    functions: &[u8],
    settings: &Settings,
    origin: &Origin<'_>,
    column: Column,
    action: &str,
) {
    if !functions
        .iter()
        .any(|function| settings.dialect.serves(*function))
    {
        let functions: Vec<String> = functions.iter().map(u8::to_string).collect();
        let message = format!(
            "{action} this row takes function {}, which the device does not serve",
            functions.join(" or ")
        );
        origin.error(column, message, "check `functions` in `device.csv`");
    }
}

fn require_fit(span: Span, most: u16, origin: &Origin<'_>, request: &str) {
    if width(span) > most {
        let message = format!(
            "the value spans {} registers, and one {request} holds {most}",
            width(span)
        );
        origin.error(
            Column::Type,
            message,
            "a value moves in one request: split it, or repeat a smaller row with `count`",
        );
    }
}
