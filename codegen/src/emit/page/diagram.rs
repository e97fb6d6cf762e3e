//! The picture of an integer's bits, with the highest on the left.

use maud::{Markup, html};

use super::markup::name;

/// How many bits one line of a diagram shows, at most.
const LINE: u8 = 16;

/// Named bits within the integer.
pub(super) struct Run {
    pub name: String,
    pub shift: u8,
    pub width: u8,
    pub active_low: bool,
}

/// The diagram of an integer of that many `bits`. A run that crosses two lines is named in both.
pub(super) fn diagram(bits: u8, runs: &[Run]) -> Markup {
    let holder =
        |bit: &u8| (runs.iter()).position(|run| (run.shift..run.shift + run.width).contains(bit));
    let from_highest = Vec::from_iter((0..bits).rev());
    html! {
        @for line in from_highest.chunks(LINE.into()) {
            table.diagram.byte[line.len() <= 8] {
                tr { @for bit in line { th scope="col" { (bit) } } }
                tr {
                    @for cell in line.chunk_by(|high, low| holder(high) == holder(low)) {
                        @if let Some(run) = holder(&cell[0]).map(|index| &runs[index]) {
                            td.upright[cell.len() < 3].low[run.active_low] colspan=(cell.len()) {
                                (name(&run.name))
                            }
                        } @else {
                            td.unnamed colspan=(cell.len()) {}
                        }
                    }
                }
            }
        }
    }
}
