//! What the daemon tells the page of a request's connection.

use std::net::SocketAddr;

/// How a request for the page has come, which is among its extensions.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub peer: SocketAddr,
    /// The address that the peer connected to.
    pub local: SocketAddr,
    pub is_tls: bool,
}
