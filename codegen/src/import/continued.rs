//! Joins the lines of a row that runs on, as tables out of PDFs and workbooks have them.

use super::columns::Columns;
use super::log::Log;
use super::row::Row;
use super::titles::Role;

/// The table's rows, each with the lines that continue it.
pub(super) fn join(columns: &Columns<'_>, log: &Log) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for line in columns.rows() {
        let has_address = |row: &&mut Row| !columns.text(row, Role::Address).is_empty();
        let above = rows.last_mut().filter(has_address);
        let Some(above) = above.filter(|above| above.flaw.is_none() && line.flaw.is_none()) else {
            rows.push(line.clone());
            continue;
        };
        match relation(line, columns) {
            Relation::Own => rows.push(line.clone()),
            Relation::Field => {
                let field = inherit(line, above, columns);
                rows.push(field);
            }
            Relation::Continues => {
                append(above, line, columns);
                log.change(above.at, format!("line {} continues it", line.at.line));
            }
        }
    }
    rows
}

/// What a line is to the row above it.
enum Relation {
    Own,
    /// The line gives further bits of that row's register.
    Field,
    Continues,
}

fn relation(line: &Row, columns: &Columns<'_>) -> Relation {
    let cells = |role| {
        columns
            .positions(role)
            .iter()
            .filter_map(|&at| line.cells.get(at))
    };
    let is_merged =
        |role| cells(role).any(|cell| cell.is_merged) && cells(role).all(|cell| cell.is_merged);
    let has = |role| !is_merged(role) && !columns.text(line, role).is_empty();
    let has_prose = [Role::Values, Role::Description]
        .into_iter()
        .any(|role| has(role) && columns.positions(role) != columns.positions(Role::Name));
    if has(Role::Address) {
        // One value whose name and type are merged over a line for each of its registers.
        let is_next_word = is_merged(Role::Name) && is_merged(Role::Type) && !has(Role::Bit);
        return if is_next_word {
            Relation::Continues
        } else {
            Relation::Own
        };
    }
    // A name alone is a heading.
    match (has(Role::Bit), has(Role::Type), has(Role::Name)) {
        (true, ..) => Relation::Field,
        (_, true, _) => Relation::Own,
        (.., true) if !has_prose || has(Role::Access) => Relation::Own,
        _ if !has_prose
            && Role::all().all(|role| role == Role::Ignore || !has(role))
            && !is_merged(Role::Address) =>
        {
            Relation::Own
        }
        _ => Relation::Continues,
    }
}

fn append(row: &mut Row, line: &Row, columns: &Columns<'_>) {
    let plays = |at, roles: &[Role]| {
        roles
            .iter()
            .any(|&role| columns.positions(role).contains(&at))
    };
    let prose = [Role::Name, Role::Description, Role::Values, Role::Range];
    row.cells
        .resize(row.cells.len().max(line.cells.len()), Default::default());
    for (at, (cell, more)) in row.cells.iter_mut().zip(&line.cells).enumerate() {
        let is_repeat = more.is_merged || more.text == cell.text;
        if is_repeat || Columns::filled(line, at).is_none() {
            continue;
        }
        // A space between two numbers would make one of them, such as `1 000`.
        let joint = match () {
            () if cell.text.is_empty() => "",
            () if plays(at, &[Role::Address]) => "+",
            () if plays(at, &prose) && !more.is_number() => " ",
            () => "; ",
        };
        cell.is_stored_number = joint.is_empty() && more.is_stored_number;
        cell.text.extend([joint, &more.text]);
    }
}

/// The line, with what it leaves to the row above: where its register is, and its access.
fn inherit(line: &Row, above: &Row, columns: &Columns<'_>) -> Row {
    let mut field = line.clone();
    field
        .cells
        .resize(above.cells.len().max(line.cells.len()), Default::default());
    for role in [Role::Address, Role::Table, Role::Function, Role::Access] {
        for &at in columns.positions(role) {
            if let Some(cell) = above
                .cells
                .get(at)
                .filter(|_| field.cells[at].text.is_empty())
            {
                field.cells[at].clone_from(cell);
            }
        }
    }
    field
}
