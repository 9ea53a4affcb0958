//! The kinds of table, and a table whose kind is known.

use super::grid::Grid;
use super::header::{Columns, Header};
use super::vocabulary::Vocabulary;
use super::words::{MACHINES, OPERATIONS, ORDERS, PRODUCTS, SETTINGS, SETUPS, STRETCHES};

/// In the order in which they build on one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Operations,
    Settings,
    Orders,
    Products,
    Machines,
    Shifts,
    Closed,
    Setups,
}

impl Kind {
    pub const ALL: [Self; 8] = {
        use Kind::*;
        [Operations, Settings, Orders, Products, Machines, Shifts, Closed, Setups]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Operations => "operations",
            Self::Settings => "settings",
            Self::Orders => "orders",
            Self::Products => "products",
            Self::Machines => "machines",
            Self::Shifts => "shifts",
            Self::Closed => "closed",
            Self::Setups => "setups",
        }
    }

    pub fn vocabulary(self) -> &'static Vocabulary {
        match self {
            Self::Operations => &OPERATIONS,
            Self::Settings => &SETTINGS,
            Self::Orders => &ORDERS,
            Self::Products => &PRODUCTS,
            Self::Machines => &MACHINES,
            Self::Shifts | Self::Closed => &STRETCHES,
            Self::Setups => &SETUPS,
        }
    }
}

/// How a table was laid out, before it was given a row for each thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Rows,
    /// A row for each job, with its steps side by side.
    StepsAcross,
    /// A row for each step, with its machines side by side.
    MachinesAcross,
    /// Steps, which have been given the machines of another table.
    Joined,
    Matrix,
    /// Its cells have gone into another table, and it is only reported.
    Merged,
}

pub struct Table {
    pub name: String,
    pub grid: Grid,
    pub kind: Kind,
    pub layout: Layout,
    pub columns: Columns,
    /// `--table` gave its kind.
    pub is_told: bool,
    /// What has to be answered before it can be read.
    pub question: Option<String>,
    /// What stands in the corner of a matrix, which may be its machine.
    pub corner: Option<String>,
}

impl Table {
    pub fn header(&self) -> Header<'_> {
        Header::new(&self.grid, self.columns.clone())
    }
}
