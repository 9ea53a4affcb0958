//! The readers and writers, driven as the commands drive them.

mod benchmarks;
mod cells;
mod charts;
mod fuzz;
mod joins;
mod json;
mod mappings;
mod outputs;
mod real_shops;
mod round_trips;
mod rules;
mod saved;
mod shop_tables;
mod steps;
mod support;
mod tables;
mod times;
mod workbooks;
