//! The daemon: the real binary, over real gRPC, on a real database.
