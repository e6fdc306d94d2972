//! The server's side of the protocol, generated from `proto/`.

#![allow(clippy::all)]

include!(concat!(env!("OUT_DIR"), "/server/mixshop.v1.rs"));

/// The protocol's files, as a `FileDescriptorSet`.
pub const DESCRIPTOR: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptor.bin"));
