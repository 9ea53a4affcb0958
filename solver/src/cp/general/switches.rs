//! Booleans that switch an edge between two operations' times on, and mostly the opposite edge off.

use std::collections::BTreeMap;

use shopfarm_common::time::Time;

use crate::cp::core::{AffineView, Direction, SignedVar};
use crate::general::model::ALWAYS_OPEN;

/// `to` is at least `gap` of a calendar's open time after `from`.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: AffineView,
    pub to: AffineView,
    pub gap: Time,
    pub calendar: u32,
}

impl Edge {
    pub fn by_clock(from: AffineView, gap: Time, to: AffineView) -> Self {
        Self { from, to, gap, calendar: ALWAYS_OPEN }
    }

    /// As seen in a direction.
    #[inline]
    pub fn seen(self, direction: Direction) -> Self {
        match direction {
            0 => self,
            _ => Self { from: self.to.negated(), to: self.from.negated(), ..self },
        }
    }

    /// The least that its variables differ by.
    #[inline]
    pub fn offset(&self) -> Time {
        self.from.offset + self.gap - self.to.offset
    }
}

/// What the even sign of a switch says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    /// The operation ends after it starts.
    Lasts(u32),
    /// The operation ends after its job is due. That switches nothing on, as it only costs.
    Late(u32),
    /// The first operation has ended when the second starts.
    Before([u32; 2]),
    /// The second interval follows the first with none between.
    Next([u32; 2]),
    /// The operation follows the one that it followed, outside a part. This always holds.
    Kept(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Switch {
    pub meaning: Meaning,
    /// By sign.
    pub edges: [Option<Edge>; 2],
}

impl Switch {
    /// It is true exactly if `to` is at least `gap` after `from`.
    pub fn exactly(meaning: Meaning, from: AffineView, gap: Time, to: AffineView) -> Self {
        let edges = [Edge::by_clock(from, gap, to), Edge::by_clock(to, 1 - gap, from)];
        Self { meaning, edges: edges.map(Some) }
    }
}

/// An edge as the variable that it leaves sees it.
#[derive(Clone, Copy, Debug)]
pub struct Outgoing {
    pub offset: Time,
    pub to: SignedVar,
    pub when: SignedVar,
}

pub struct Switches {
    first: SignedVar,
    pub all: Vec<Switch>,
    /// By signed variable of a point.
    pub outgoing: Vec<Vec<Outgoing>>,
    known: BTreeMap<Meaning, SignedVar>,
}

impl Switches {
    pub fn new(first: SignedVar, point_count: SignedVar) -> Self {
        let outgoing = vec![Vec::new(); point_count as usize];
        Self { first, all: Vec::new(), outgoing, known: BTreeMap::new() }
    }

    pub fn find(&self, meaning: Meaning) -> Option<SignedVar> {
        self.known.get(&meaning).copied()
    }

    pub fn add(&mut self, switch: Switch) -> SignedVar {
        let var = self.first + 2 * self.all.len() as SignedVar;
        for (when, edge) in (var..).zip(switch.edges) {
            for edge in edge.into_iter().flat_map(|edge| [edge, edge.seen(1)]) {
                let outgoing = Outgoing { offset: edge.offset(), to: edge.to.var, when };
                self.outgoing[edge.from.var as usize].push(outgoing);
            }
        }
        self.all.push(switch);
        self.known.insert(switch.meaning, var);
        var
    }

    #[inline]
    pub fn of(&self, var: SignedVar) -> &Switch {
        &self.all[((var - self.first) / 2) as usize]
    }

    #[inline]
    pub fn edge(&self, when: SignedVar) -> Option<Edge> {
        self.of(when).edges[when as usize & 1]
    }
}
