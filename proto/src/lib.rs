//! Internal to shopfarm: the gRPC protocol.
