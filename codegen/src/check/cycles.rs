//! Following `same_as` and `via` always ends at a row that holds its own value.

use crate::model::{Alias, Kind};
use crate::read::{Column, Draft, Row};

/// A step to another node, with the row that asks for it. The step from a register to its type has
/// none.
type Edge<'a> = (usize, Option<&'a Row<'a>>);

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    OnPath,
    Done,
}

pub(super) fn check(draft: &Draft<'_>) {
    let edges = edges(draft);
    let mut states = vec![State::Unseen; edges.len()];
    // A chain can be as long as the table, so the walk keeps its own stack.
    let mut path = Vec::new();
    for start in 0..edges.len() {
        if states[start] == State::Unseen {
            path.push((start, edges[start].iter(), None));
        }
        while let Some((node, rest, arrived_by)) = path.last_mut() {
            states[*node] = State::OnPath;
            match rest.next() {
                Some(&(next, row)) if states[next] == State::Unseen => {
                    path.push((next, edges[next].iter(), row))
                }
                Some(&(next, row)) if states[next] == State::OnPath => {
                    row.or(*arrived_by).into_iter().for_each(report)
                }
                Some(_) => {}
                None => {
                    states[*node] = State::Done;
                    path.pop();
                }
            }
        }
    }
}

fn report(row: &Row<'_>) {
    let column = [Column::SameAs, Column::Via]
        .into_iter()
        .find(|&column| row.has(column))
        .unwrap_or(Column::BitsAt);
    row.error(
        column,
        format!("`{}` leads back to this row", row.text(column)),
        "let one row hold the value, and point the others at it",
    );
}

/// The nodes are the registers, then the bit fields, then the structs.
fn edges<'a>(draft: &Draft<'a>) -> Vec<Vec<Edge<'a>>> {
    let (device, origins) = (&draft.device, &draft.origins);
    let edge = |alias: Option<Alias>, row| alias.map(|alias| (alias.row(), Some(row)));
    let registers = device
        .registers
        .iter()
        .zip(&origins.registers)
        .map(|(register, origin)| {
            let to_type = match register.encoding.kind {
                Kind::Bitfield(index) => Some((device.registers.len() + index, None)),
                Kind::Struct(index) => Some((
                    device.registers.len() + device.bitfields.len() + index,
                    None,
                )),
                _ => None,
            };
            edge(register.alias, origin.row)
                .into_iter()
                .chain(to_type)
                .collect()
        });
    let bitfields = device
        .bitfields
        .iter()
        .zip(&origins.fields)
        .map(|(bitfield, rows)| {
            bitfield
                .fields
                .iter()
                .zip(rows)
                .filter_map(|(field, row)| edge(field.alias, row))
                .collect()
        });
    let structs = device
        .structs
        .iter()
        .zip(&origins.members)
        .map(|(structure, rows)| {
            structure
                .members
                .iter()
                .zip(rows)
                .filter_map(|(member, row)| edge(member.alias, row))
                .collect()
        });
    registers.chain(bitfields).chain(structs).collect()
}
