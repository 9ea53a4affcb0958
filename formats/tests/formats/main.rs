//! The readers and writers, driven as the commands drive them.

mod benchmarks;
mod cells;
mod charts;
mod fuzz;
mod json;
mod outputs;
mod real_shops;
mod rules;
mod saved;
mod support;
mod tables;
mod times;
mod workbooks;
