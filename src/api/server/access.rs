//! The tokens and the certificate in force, which may be replaced while the daemon serves.

use std::error::Error;
use std::sync::Arc;

use http::HeaderMap;
use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};
use tonic::Status;

use super::auth::{Owner, TokenHash, Tokens};
use crate::api::error::Reason;

/// Clones share their state. Until it is given any, there are no tokens and no TLS.
#[derive(Clone, Default)]
pub struct Access {
    tokens: watch::Sender<Option<Tokens>>,
    tls: watch::Sender<Option<TlsAcceptor>>,
}

impl Access {
    /// Calls in progress end unless their token still names the same owner.
    pub fn set_tokens(&self, tokens: Tokens) {
        self.tokens.send_replace(Some(tokens));
    }

    /// Takes a certificate chain and its key in PEM, for the connections to come.
    pub fn set_certificate(&self, chain: &[u8], key: &[u8]) -> Result<(), Box<dyn Error>> {
        let chain = CertificateDer::pem_slice_iter(chain).collect::<Result<_, _>>()?;
        let key = PrivateKeyDer::from_pem_slice(key).map_err(|_| "the key's file holds no key")?;
        #[allow(deprecated, reason = "ring is what tonic and sqlx use, and it needs no CMake")]
        let provider = Arc::new(crypto::ring::default_provider());
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(chain, key)?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        self.tls.send_replace(Some(Arc::new(config).into()));
        Ok(())
    }

    pub(super) fn tls(&self) -> Option<TlsAcceptor> {
        self.tls.borrow().clone()
    }

    pub fn has_tokens(&self) -> bool {
        self.tokens.borrow().is_some()
    }

    /// Whom a token names now.
    pub fn owner(&self, token: Option<TokenHash>) -> Result<Owner, Status> {
        match &*self.tokens.borrow() {
            Some(tokens) => tokens.authenticate(token),
            None => Ok(Owner::local()),
        }
    }

    /// The caller, and a future that completes if their token is revoked.
    pub(super) fn authenticate(
        &self,
        headers: &HeaderMap,
    ) -> Result<(Owner, impl Future<Output = Status> + use<>), Status> {
        let (access, mut tokens) = (self.clone(), self.tokens.subscribe());
        let token = headers.get("authorization").and_then(TokenHash::of_bearer);
        let owner = access.owner(token)?;
        let first = owner.clone();
        let revoked = async move {
            while tokens.changed().await.is_ok() {
                if access.owner(token).ok().as_ref() != Some(&first) {
                    return Reason::Unauthenticated.status("the token has been revoked");
                }
            }
            std::future::pending().await
        };
        Ok((owner, revoked))
    }
}
