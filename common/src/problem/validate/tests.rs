//! Each fault, with its place and cause.
