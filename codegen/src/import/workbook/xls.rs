//! Excel's former format.

use std::io::Cursor;

use calamine::{Reader, Xls, XlsOptions};

use super::cells::{Budget, CELLS, Cells, Problem};
use crate::import::row::Hazard;

pub(super) fn sheets<'a>(bytes: &[u8], budget: &'a Budget) -> Result<Vec<Cells<'a>>, Problem> {
    let mut options = XlsOptions::default();
    options.max_cells = CELLS;
    let mut book = Xls::new_with_options(Cursor::new(bytes), options)?;
    let mut sheets = Vec::new();
    for name in book.sheet_names() {
        let mut cells = Cells::new(&name, Hazard::HiddenPercent, budget);
        cells.add_range(&book.worksheet_range(&name)?, |_| "")?;
        for area in book.merge_cells_by_sheet_name(&name)? {
            cells.merge(area)?;
        }
        sheets.push(cells);
    }
    Ok(sheets)
}
