//! The tables whose rows the search finds.

use maud::{Markup, html};

pub(super) struct Row<const N: usize> {
    pub id: Option<String>,
    /// The addresses that find the row, in the form that `search.js` describes.
    pub addresses: Option<String>,
    pub cells: [Markup; N],
}

impl<const N: usize> From<[Markup; N]> for Row<N> {
    fn from(cells: [Markup; N]) -> Self {
        Self {
            id: None,
            addresses: None,
            cells,
        }
    }
}

/// A column that is empty in all `rows` is left out. The style sheet knows a column by its heading,
/// which on a phone also labels each cell.
pub(super) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = impl Into<Row<N>>>,
) -> Markup {
    let rows: Vec<Row<N>> = rows.into_iter().map(Into::into).collect();
    let is_used = |&column: &usize| rows.iter().any(|row| !row.cells[column].0.is_empty());
    let columns = Vec::from_iter((0..N).filter(is_used));
    let classes = headings.map(|heading| format!("c-{}", heading.to_lowercase()));
    html! {
        table.rows {
            thead {
                tr {
                    @for &column in &columns {
                        th scope="col" class=(classes[column]) { (headings[column]) }
                    }
                }
            }
            tbody {
                @for row in &rows {
                    // A line for each row lets `diff` and `grep` work on a page.
                    "\n"
                    tr id=[&row.id] data-addresses=[&row.addresses] {
                        @for &column in &columns {
                            td class=(classes[column]) data-label=(headings[column]) { (row.cells[column]) }
                        }
                    }
                }
            }
        }
    }
}
