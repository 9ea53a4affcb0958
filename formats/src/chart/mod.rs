//! Gantt charts: as SVG, as one HTML file, and for a terminal.

mod axis;
mod closed;
mod content;
mod legend;
mod markup;
mod pages;
mod panel;
mod rows;
mod terminal;

pub use self::pages::{CHART_SCRIPT, html, svg};
pub use self::terminal::terminal_chart;
