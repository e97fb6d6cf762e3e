//! Tells a line of column titles from the rest.

use super::options::Options;
use super::row::{Cell, Row};
use super::titles::Role;
use crate::sheet::TITLE_LINES;

/// The index of the first header among `rows`, and how many roles it names.
pub(super) fn find(rows: &[Row], options: &Options) -> Option<(usize, usize)> {
    let mut best: Option<(usize, usize)> = None;
    for (index, row) in rows.iter().enumerate().take(TITLE_LINES) {
        let roles = roles(&row.cells, options);
        if is_enough(&roles) {
            return Some((index, roles.len()));
        }
        let most = best.map_or(1, |(_, most)| most);
        if roles.len() > most && !row.cells.iter().any(Cell::is_number) {
            best = Some((index, roles.len()));
        }
    }
    best
}

/// Whether these cells are a header beyond doubt, and so can start a further table.
pub(super) fn is_clear(cells: &[Cell], options: &Options) -> bool {
    !cells.iter().any(Cell::is_number) && is_enough(&roles(cells, options))
}

fn is_enough(roles: &[Role]) -> bool {
    roles.len() >= 3 && roles.contains(&Role::Address)
}

/// The distinct roles that the cells name.
fn roles(cells: &[Cell], options: &Options) -> Vec<Role> {
    let mut roles = Vec::new();
    for cell in cells
        .iter()
        .filter(|cell| !cell.text.is_empty() && !cell.is_merged)
    {
        let names_it = |columns: &str| {
            let mut parts = columns.split('+').chain([columns]);
            !cell.is_number() && parts.any(|part| is_same_title(part, &cell.text))
        };
        let mut assignments = options.columns.iter();
        let given = assignments.find(|given| names_it(&given.columns));
        let titled = || Role::titled(&cell.text).map(|(role, _)| role);
        let role = given.map(|given| given.role).or_else(titled);
        roles.extend(role.filter(|role| !roles.contains(role)));
    }
    roles
}

pub(super) fn is_same_title(given: &str, title: &str) -> bool {
    let plain = |text: &str| text.to_lowercase().replace([' ', ','], "");
    plain(given) == plain(title)
}
