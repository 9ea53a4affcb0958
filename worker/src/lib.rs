//! Internal to shopfarm: the worker.
