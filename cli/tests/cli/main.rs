//! The binary as users meet it: real processes, files and sockets.

#![allow(clippy::unwrap_used, reason = "a helper of a test may fail as the test does")]

mod answers;
mod bad_input;
mod compatibility;
mod farm;
mod faults;
mod files;
mod full_disk;
mod harness;
mod manual;
mod objectives;
mod problems;
mod protocol;
mod reading_options;
mod reproducing;
mod rules_on_the_wire;
mod shell;
mod stored;
mod study;
mod tables;
mod tls;
mod versions;
