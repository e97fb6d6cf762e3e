//! Excel's format, read cell by cell, so that a stray far-off cell costs no memory.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, SheetType, Xlsx};

use super::cells::{Budget, Cells, Problem};
use crate::import::row::Hazard;

pub(super) fn sheets<'a>(bytes: &[u8], budget: &'a Budget) -> Result<Vec<Cells<'a>>, Problem> {
    let mut book = Xlsx::new(Cursor::new(bytes))?;
    let mut listed = book.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut sheets = Vec::new();
    for name in listed.iter().map(|sheet| &sheet.name) {
        let mut cells = Cells::new(name, Hazard::None, budget);
        let mut reader = book.worksheet_cells_reader(name)?;
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let format = reader
                .styles()
                .get(style)
                .and_then(|style| style.number_format.as_ref());
            let format = format.map_or("", |format| &format.format_code);
            cells.add(
                cell.get_position(),
                &cell.get_value().clone().into(),
                format,
            )?;
        }
        drop(reader);

        // A script that writes a workbook stores no results, and such a cell is not empty.
        let mut reader = book.worksheet_cells_reader(name)?;
        while let Some(cell) = reader.next_cell_with_formula()? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                cells.add(cell.pos, &Data::String("#UNCALCULATED".to_owned()), "")?;
            }
        }
        drop(reader);

        for area in book.merge_cells_by_sheet_name(name)? {
            cells.merge(area)?;
        }
        sheets.push(cells);
    }
    Ok(sheets)
}
