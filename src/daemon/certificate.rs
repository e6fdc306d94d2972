//! The certificate in force, which may be replaced while the daemon serves.

use std::error::Error;
use std::sync::Arc;

use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};

/// Clones share their state.
#[derive(Clone, Default)]
pub struct Certificate(watch::Sender<Option<TlsAcceptor>>);

impl Certificate {
    /// Takes a certificate chain and its key in PEM, for the connections to come.
    pub fn set(&self, chain: &[u8], key: &[u8]) -> Result<(), Box<dyn Error>> {
        let chain = CertificateDer::pem_slice_iter(chain).collect::<Result<_, _>>()?;
        let key = PrivateKeyDer::from_pem_slice(key).map_err(|_| "the key's file holds no key")?;
        #[allow(deprecated, reason = "ring is what tonic and sqlx use, and it needs no CMake")]
        let provider = Arc::new(crypto::ring::default_provider());
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(chain, key)?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        self.0.send_replace(Some(Arc::new(config).into()));
        Ok(())
    }

    /// `None` if the daemon serves no TLS.
    pub fn acceptor(&self) -> Option<TlsAcceptor> {
        self.0.borrow().clone()
    }
}
