//! The tokens in force, which may be replaced while the daemon serves.

use tokio::sync::watch;

use super::error::{Error, Reason, Result};
use super::tokens::{Owner, TokenHash, Tokens};

/// Clones share their state. Until it is given tokens, it asks for none.
#[derive(Clone, Default)]
pub struct Access(watch::Sender<Option<Tokens>>);

impl Access {
    /// Calls in progress end unless their token still names the same owner.
    pub fn set_tokens(&self, tokens: Tokens) {
        self.0.send_replace(Some(tokens));
    }

    pub fn has_tokens(&self) -> bool {
        self.0.borrow().is_some()
    }

    /// Whom a token names now.
    pub fn owner(&self, token: Option<TokenHash>) -> Result<Owner> {
        match &*self.0.borrow() {
            Some(tokens) => tokens.authenticate(token),
            None => Ok(Owner::local()),
        }
    }

    /// The caller, and a future that completes if their token is revoked.
    pub fn authenticate(
        &self,
        token: Option<TokenHash>,
    ) -> Result<(Owner, impl Future<Output = Error> + use<>)> {
        let (access, mut tokens) = (self.clone(), self.0.subscribe());
        let owner = access.owner(token)?;
        let first = owner.clone();
        let revoked = async move {
            while tokens.changed().await.is_ok() {
                if access.owner(token).ok().as_ref() != Some(&first) {
                    return Reason::Unauthenticated.error("the token has been revoked");
                }
            }
            std::future::pending().await
        };
        Ok((owner, revoked))
    }
}
