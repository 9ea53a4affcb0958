//! Setups as a square matrix, with the family before down the side and the one after across.

use foldhash::HashSet;

use super::{Reshaped, own_heading, with_unit};
use crate::message::{InputError, Log};
use crate::names::likeness;
use crate::table::grid::{Grid, Row, TOP_ROWS};
use crate::table::header::{Columns, Finder, headings};
use crate::table::heading::Heading;
use crate::table::kind::{Layout, Table};
use crate::table::vocabulary::Field;
use crate::table::words::SETUPS;

/// The place of the row whose labels come again down a column, and that column.
pub fn matrix_header(grid: &Grid) -> Option<(usize, usize)> {
    let candidates = grid.rows().enumerate().take(10).filter(|(_, row)| row.cells().len() > 1);
    candidates.into_iter().find_map(|(index, header)| {
        let below =
            || grid.rows().skip(index + 1).take(TOP_ROWS).filter(|row| row.cells().len() > 1);
        let first = below().next()?.cells().next()?.column;
        // A column of machines may stand before it.
        let side = (first..first + 2).find(|&side| {
            let across = header.cells().filter(|cell| cell.column > side);
            let labels: HashSet<_> = across.map(|cell| likeness(cell.text)).collect();
            let down: HashSet<_> =
                below().filter_map(|it| Some(likeness(it.cell(side)?.text))).collect();
            let shared = down.intersection(&labels).count();
            shared > 1 && 2 * shared > down.len() && 2 * shared > labels.len().min(down.len() + 2)
        })?;
        let is_headed =
            side == first || owner(index, header, first).has_any(&[Field::Machine, Field::Group]);
        is_headed.then_some((index, side))
    })
}

fn owner(index: usize, header: Row, column: usize) -> Columns {
    let mut headings = headings(header);
    headings.retain(|heading| heading.column == column);
    Finder::new(&SETUPS).columns(index, &headings)
}

/// Leaves a list of setups as it is.
pub fn matrix(mut table: Table, log: &Log) -> Result<Table, InputError> {
    let is_list =
        table.columns.has(Field::Time) && table.columns.has_any(&[Field::From, Field::To]);
    let Some((index, side)) = matrix_header(&table.grid).filter(|_| !is_list) else {
        return Ok(table);
    };
    table.corner = table.grid.row(index).cell(side).map(|cell| cell.text.into());
    let (grid, header) = (&table.grid, table.grid.row(index));
    let columns = side.checked_sub(1).map_or(Columns::new(index), |it| owner(index, header, it));
    // Its unit may stand in the corner or in a title.
    let above = grid.rows().take(index).flat_map(Row::cells).chain(header.cell(side));
    let unit =
        above.map(|it| it.text).chain([&*table.name]).find_map(|it| Heading::new(0, it).unit);
    let time = Heading { unit, ..Heading::default() };
    let added = [Field::From, Field::To, Field::Time].map(own_heading);
    let mut new = Reshaped::new(grid, &columns, added.into(), log)?;
    let side_label = Heading::new(side, table.corner.as_deref().unwrap_or("from")).label();
    let across = header.cells().filter(|cell| cell.column > side).map(|cell| {
        let label = Heading::new(cell.column, cell.text).label();
        (cell, new.add_group(grid, vec![side_label.clone(), label.clone(), label]))
    });
    let across: Vec<_> = across.collect();
    for row in grid.rows().skip(index + 1).filter(|row| !row.slots().eq(header.slots())) {
        for cell in row.cells().filter(|cell| cell.column > side && !cell.is_blank()) {
            let found = across.binary_search_by_key(&cell.column, |(to, _)| to.column);
            let (Some(from), Ok(place)) = (row.cell(side), found) else {
                log.fault(&grid.place(row.number()), "this row has a time with no family");
                break;
            };
            let (to, group) = across[place];
            // The diagonal is often crossed out.
            if from.text != to.text || !cell.is_among("x \\ /") {
                let cells = [(from.text, from.form), (to.text, to.form), with_unit(cell, &time)];
                new.add_row(row, (group, row.number()), cells.map(Some))?;
            }
        }
    }
    Ok(new.finish(&table, Layout::Matrix))
}
