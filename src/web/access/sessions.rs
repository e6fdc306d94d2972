//! Sign-ins. A cookie holds a random key and never the token, because a browser sends its cookies
//! to every port of a host.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use foldhash::HashMap;
use sha2::{Digest, Sha256};

use crate::service::{Access, Owner, TokenHash};

pub const LIFETIME: Duration = Duration::from_secs(7 * 24 * 3600);

/// One more sign-in ends the owner's oldest.
const MAX_PER_OWNER: usize = 256;

struct Session {
    owner: Owner,
    token: TokenHash,
    began: Instant,
}

/// By the hash of their key, so that the time of a search tells nothing of a key.
#[derive(Default)]
pub struct Sessions(Mutex<HashMap<[u8; 32], Session>>);

impl Sessions {
    /// Gives the new session's key.
    pub fn begin(&self, owner: Owner, token: TokenHash) -> Result<String, getrandom::Error> {
        let mut random = [0; 32];
        getrandom::fill(&mut random)?;
        let (key, mut all) = (URL_SAFE_NO_PAD.encode(random), self.all());
        all.retain(|_, session| session.began.elapsed() < LIFETIME);
        let own = || all.iter().filter(|(_, session)| session.owner == owner);
        let oldest = own().min_by_key(|(_, session)| session.began).map(|(hash, _)| *hash);
        if let Some(oldest) = oldest.filter(|_| own().count() >= MAX_PER_OWNER) {
            all.remove(&oldest);
        }
        all.insert(hash(&key), Session { owner, token, began: Instant::now() });
        Ok(key)
    }

    /// Whose session this is. It ends once its token no longer names them.
    pub fn owner(&self, key: &str, access: &Access) -> Option<Owner> {
        let (hash, mut all) = (hash(key), self.all());
        let session = all.get(&hash)?;
        let owner = access.owner(Some(session.token)).ok();
        let owner = owner.filter(|it| *it == session.owner && session.began.elapsed() < LIFETIME);
        if owner.is_none() {
            all.remove(&hash);
        }
        owner
    }

    pub fn end(&self, key: &str) {
        self.all().remove(&hash(key));
    }

    fn all(&self) -> MutexGuard<'_, HashMap<[u8; 32], Session>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn hash(key: &str) -> [u8; 32] {
    Sha256::digest(key).into()
}
