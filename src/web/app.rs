//! What the page's requests share.

use std::ops::Deref;
use std::sync::Arc;

use super::access::{Hosts, Sessions};
use super::uploads::Uploads;
use crate::service::Service;

#[derive(Clone)]
pub struct App(Arc<Shared>);

pub struct Shared {
    pub service: Service,
    pub hosts: Hosts,
    pub sessions: Sessions,
    pub uploads: Uploads,
}

impl App {
    pub fn new(service: Service, hosts: Hosts) -> Self {
        let (sessions, uploads) = Default::default();
        Self(Arc::new(Shared { service, hosts, sessions, uploads }))
    }
}

impl Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
