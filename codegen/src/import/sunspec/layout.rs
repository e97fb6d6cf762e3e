//! Gives each point of a model its address, with the repeats that this device has.

use super::model::{Amount, Group, Point};
use super::walk::{Header, ReadRegisters};
use crate::report::Fault;

/// A model as one device has it.
pub(super) struct Model {
    pub header: Header,
    /// Whether its points are known. If not, it has only its id and length.
    pub is_known: bool,
    pub name: String,
    pub label: String,
    /// In the order of their addresses.
    pub points: Vec<Placed>,
}

pub(super) struct Placed {
    pub point: Point,
    pub address: u16,
    /// The groups around it, with the index of each repeat, and its name: `Crv_0_Pt_1_V`.
    pub path: String,
    /// The same without the indexes, which its repeats share.
    pub kind: String,
    /// The index of the point that its `sf` names.
    pub exponent: Option<usize>,
    /// The value that this layout rests on.
    pub expect: Option<u16>,
    pub is_synced: bool,
}

/// The model, and a remark on it for the user.
pub(super) fn of(
    header: Header,
    definition: Option<Group>,
    read: &mut ReadRegisters<'_>,
) -> Result<(Model, String), Fault> {
    let Some(group) = definition else {
        return Ok((unknown(header), "it has no definition".to_owned()));
    };
    let mut layout = Layout::new(header, read);
    match layout.place(&group, &Scope::default()) {
        Ok(()) => {}
        Err(Stop::Failed(fault)) => return Err(fault),
        Err(Stop::Misfit(why)) => return Ok((unknown(header), why)),
    }
    let spare = layout.end.saturating_sub(layout.next);
    // A count and a length that disagree leave it open where each repeat starts.
    if layout.has_repeats && (spare > 0 || layout.cut > 0) {
        return Ok((
            unknown(header),
            "its repeats do not add up to its length".to_owned(),
        ));
    }
    let remark = match (layout.cut, spare) {
        (0, 0) => group.name.clone(),
        (0, spare) => format!(
            "{}, whose definition lacks the last {spare} registers",
            group.name
        ),
        (cut, _) => format!(
            "{}, without the last {cut} points of its definition",
            group.name
        ),
    };
    let model = Model {
        header,
        is_known: true,
        name: group.name,
        label: group.label,
        points: expect_header(layout.points, header),
    };
    Ok((model, remark))
}

fn unknown(header: Header) -> Model {
    let points = [("ID", "Model ID"), ("L", "Model Length")]
        .into_iter()
        .zip(header.address..);
    let points = points.map(|((name, label), address)| {
        let point = Point {
            name: name.to_owned(),
            r#type: "uint16".to_owned(),
            size: 1,
            label: label.to_owned(),
            ..Point::default()
        };
        Placed::new(&point, address, &Scope::default())
    });
    Model {
        header,
        is_known: false,
        name: format!("model_{}", header.id),
        label: String::new(),
        points: expect_header(points.collect(), header),
    }
}

fn expect_header(mut points: Vec<Placed>, header: Header) -> Vec<Placed> {
    for (placed, value) in points.iter_mut().zip([header.id, header.length]) {
        placed.expect = Some(value);
    }
    points
}

impl Placed {
    fn new(point: &Point, address: u16, scope: &Scope<'_>) -> Self {
        Self {
            point: point.clone(),
            address,
            path: format!("{}{}", scope.path, point.name),
            kind: format!("{}{}", scope.kind, point.name),
            exponent: None,
            expect: None,
            is_synced: false,
        }
    }
}

enum Stop {
    /// The definition does not describe what the device has.
    Misfit(String),
    Failed(Fault),
}

/// What the groups around a point give it.
#[derive(Clone, Default)]
struct Scope<'a> {
    path: String,
    kind: String,
    /// The points that `sf` and `count` can name, with their indexes. The innermost are last.
    visible: Vec<(&'a str, usize)>,
}

impl Scope<'_> {
    fn find(&self, name: &str) -> Option<usize> {
        let found = self.visible.iter().rfind(|(visible, _)| *visible == name);
        found.map(|&(_, index)| index)
    }
}

struct Layout<'r, 'f> {
    read: &'r mut ReadRegisters<'f>,
    points: Vec<Placed>,
    /// The address of the next point, and the first one past the model.
    next: u32,
    end: u32,
    /// The points, other than padding, that lie past the model's end.
    cut: usize,
    has_repeats: bool,
}

impl<'r, 'f> Layout<'r, 'f> {
    fn new(header: Header, read: &'r mut ReadRegisters<'f>) -> Self {
        Self {
            read,
            points: Vec::new(),
            next: header.address.into(),
            end: u32::from(header.address) + 2 + u32::from(header.length),
            cut: 0,
            has_repeats: false,
        }
    }

    /// Places one repeat of a group.
    fn place<'a>(&mut self, group: &'a Group, outer: &Scope<'a>) -> Result<(), Stop> {
        let (mut scope, first) = (outer.clone(), self.points.len());
        for point in &group.points {
            let address = self.next;
            self.next = address.saturating_add(point.size.into());
            if point.size == 0 {
                return Err(Stop::Misfit(format!(
                    "its point `{}` has no size",
                    point.name
                )));
            } else if self.next <= self.end {
                scope.visible.push((&point.name, self.points.len()));
                self.points.push(Placed::new(point, address as u16, &scope));
            } else if point.r#type != "pad" {
                self.cut += 1;
            }
        }
        for placed in &mut self.points[first..] {
            placed.is_synced = group.r#type == "sync";
            if let Some(Amount::Point(name)) = &placed.point.sf {
                placed.exponent = scope.find(name);
            }
        }
        group
            .groups
            .iter()
            .try_for_each(|inner| self.repeat(inner, &scope))
    }

    fn repeat<'a>(&mut self, group: &'a Group, outer: &Scope<'a>) -> Result<(), Stop> {
        let misfit = |why: &str| Stop::Misfit(format!("its group `{}` {why}", group.name));
        let count = match &group.count {
            None | Some(Amount::Fixed(1)) => return self.place(group, &within(outer, group, None)),
            Some(Amount::Fixed(0)) => None,
            Some(Amount::Fixed(count)) => {
                Some(u16::try_from(*count).map_err(|_| misfit("has no valid count"))?)
            }
            Some(Amount::Point(name)) => {
                let index = outer
                    .find(name)
                    .ok_or_else(|| misfit("has a count that is no point"))?;
                Some(self.count(index)?)
            }
        };
        self.has_repeats = true;
        for index in 0..count.unwrap_or(u16::MAX) {
            let start = self.next;
            if start >= self.end {
                return count.map_or(Ok(()), |count| {
                    Err(misfit(&format!("does not fit {count} times")))
                });
            }
            self.place(group, &within(outer, group, Some(index)))?;
            if self.next == start {
                break;
            }
        }
        Ok(())
    }

    /// Reads a point that counts a group's repeats.
    fn count(&mut self, index: usize) -> Result<u16, Stop> {
        let placed = &mut self.points[index];
        if placed.point.size != 1 {
            return Err(Stop::Misfit(format!(
                "its count `{}` is not one register",
                placed.path
            )));
        }
        let mut word = [placed.expect.unwrap_or(0)];
        if placed.expect.is_none() {
            (self.read)(placed.address, &mut word)
                .map_err(|error| Stop::Failed(error.fault(placed.address)))?;
        }
        if word == [u16::MAX] {
            return Err(Stop::Misfit(format!(
                "its count `{}` is not implemented",
                placed.path
            )));
        }
        placed.expect = Some(word[0]);
        Ok(word[0])
    }
}

fn within<'a>(outer: &Scope<'a>, group: &Group, index: Option<u16>) -> Scope<'a> {
    let index = index.map_or(String::new(), |index| format!("{index}_"));
    Scope {
        path: format!("{}{}_{index}", outer.path, group.name),
        kind: format!("{}{}_", outer.kind, group.name),
        visible: outer.visible.clone(),
    }
}
