//! Parts of a spec that most instances leave out, and should not pay for.

/// A value that takes no allocation until it is changed from its default.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct Boxed<T: Default + Eq>(pub(super) Option<Box<T>>);

impl<T: Default + Eq> PartialEq for Boxed<T> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(value), None) | (None, Some(value)) => **value == T::default(),
            (this, other) => this == other,
        }
    }
}
