//! The names and values in an address or a form.

use std::convert::Infallible;
use std::fmt::{self, Display};

use axum::extract::FromRequestParts;
use http::request::Parts;

/// A field that is left blank is not there.
#[derive(Clone, Default)]
pub struct Query(Vec<(String, String)>);

impl Query {
    pub fn parse(encoded: &[u8]) -> Self {
        let pairs = form_urlencoded::parse(encoded);
        pairs.fold(Self::default(), |query, (name, value)| query.and(&name, value))
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }

    pub fn all(&self, wanted: &str) -> impl Iterator<Item = &str> {
        self.pairs().filter(move |(name, _)| *name == wanted).map(|(_, value)| value)
    }

    pub fn get(&self, wanted: &str) -> Option<&str> {
        self.pairs().find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// With one more value.
    pub fn and(mut self, name: &str, value: impl Display) -> Self {
        let value = value.to_string().trim().to_owned();
        self.0.extend((!value.is_empty()).then(|| (name.to_owned(), value)));
        self
    }

    /// With this as the name's only value.
    pub fn with(&self, name: &str, value: impl Display) -> Self {
        self.without(&[name]).and(name, value)
    }

    pub fn without(&self, names: &[&str]) -> Self {
        Self(self.0.iter().filter(|(name, _)| !names.contains(&&**name)).cloned().collect())
    }

    /// The address of a path with this query.
    pub fn at(&self, path: impl Display) -> String {
        if self.0.is_empty() { path.to_string() } else { format!("{path}?{self}") }
    }
}

impl Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut encoder = form_urlencoded::Serializer::new(String::new());
        f.write_str(&encoder.extend_pairs(&self.0).finish())
    }
}

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::parse(parts.uri.query().unwrap_or_default().as_bytes()))
    }
}
