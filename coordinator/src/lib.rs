//! Internal to shopfarm: the coordinator.
