//! Internal to shopfarm: readers and writers.
