//! Bearer tokens, and whom they name.

use std::str::FromStr;
use std::sync::Arc;

use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use super::error::{Reason, Result};
use crate::shop::limits::MAX_NAME_BYTES;

/// Nothing slows down guessing, so a token must be too long to guess.
const MIN_TOKEN_BYTES: usize = 16;

/// Who is calling.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Owner(pub Arc<str>);

impl Owner {
    /// The owner of everything on a daemon without tokens.
    pub fn local() -> Self {
        Self("local".into())
    }
}

/// All that is kept of a token. Being of one length, hashes compare in constant time.
#[derive(Clone, Copy)]
pub struct TokenHash([u8; 32]);

impl TokenHash {
    pub fn of(token: &str) -> Self {
        Self(Sha256::digest(token.trim()).into())
    }

    /// That of the token in an `authorization` header.
    pub fn of_bearer(header: impl AsRef<[u8]>) -> Option<Self> {
        let (scheme, token) = str::from_utf8(header.as_ref()).ok()?.split_once(' ')?;
        scheme.eq_ignore_ascii_case("bearer").then(|| Self::of(token))
    }
}

pub struct Tokens(Vec<(TokenHash, Owner)>);

impl FromStr for Tokens {
    /// Names a line, and never quotes it.
    type Err = String;

    /// Reads lines of `OWNER TOKEN`. Blank lines and those that start with `#` are skipped.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut tokens = Vec::new();
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            let fault = |cause: &str| Err(format!("line {number}: {cause}"));
            let (owner, token) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] => continue,
                [first, ..] if first.starts_with('#') => continue,
                [owner, token] => (owner, token),
                _ => return fault("write an owner's name, a space and their token"),
            };
            if owner.len() > MAX_NAME_BYTES || owner.contains(char::is_control) {
                return fault(&format!("an owner's name is up to {MAX_NAME_BYTES} bytes of text"));
            }
            if token.len() < MIN_TOKEN_BYTES || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
                return fault(&format!(
                    "a token is {MIN_TOKEN_BYTES} or more ASCII characters; \
                     make one with `openssl rand -hex 32`"
                ));
            }
            let hash = TokenHash::of(token);
            if tokens.iter().any(|(earlier, _): &(TokenHash, _)| earlier.0 == hash.0) {
                return fault("an earlier line has the same token; give each its own");
            }
            tokens.push((hash, Owner(owner.into())));
        }
        Ok(Self(tokens))
    }
}

impl Tokens {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The owner of the token that a caller has given.
    pub fn authenticate(&self, given: Option<TokenHash>) -> Result<Owner> {
        let Some(given) = given else {
            let message =
                "this daemon needs a token, in the header \"authorization: Bearer TOKEN\"";
            return Err(Reason::Unauthenticated.error(message));
        };
        // Every entry is compared, whichever matches.
        let matching = self.0.iter().filter(|(hash, _)| hash.0.ct_eq(&given.0).into());
        let owner = matching.fold(None, |_, (_, owner)| Some(owner.clone()));
        owner.ok_or_else(|| Reason::Unauthenticated.error("this daemon does not know that token"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faulty_line_is_named_but_never_quoted() {
        for (text, line) in [
            ("# staff\n\nann s3cret", "line 3"),
            ("s3cret-s3cret-s3cret", "line 1"),
            ("ann s3cret-s3cret-s3cret\nbob s3cret-s3cret-s3cret", "line 2"),
        ] {
            let error = text.parse::<Tokens>().err().unwrap();
            assert!(error.contains(line) && !error.contains("s3cret"), "{error}");
        }
    }
}
