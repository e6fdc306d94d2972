//! Storage by position that costs one pointer while a rule is unused.

use super::boxed::Boxed;

/// A value for each position. Defaults at the end are not stored, so equal columns are equal as
/// vectors too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Column<T: Eq>(Boxed<Vec<T>>);

impl<T: Copy + Default + Eq> Column<T> {
    fn values(&self) -> &[T] {
        self.0.0.as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, index: usize) -> T {
        self.values().get(index).copied().unwrap_or_default()
    }

    /// Positions must be set in rising order.
    #[inline]
    pub fn set(&mut self, index: usize, value: T) {
        debug_assert!(index >= self.values().len());
        if value != T::default() {
            let values = self.0.0.get_or_insert_default();
            values.resize(index, T::default());
            values.push(value);
        }
    }

    /// The values up to the last that is not the default.
    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.values().iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.0.is_none()
    }
}

/// A list for each position, all in one vector. Empty lists at the end are not stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lists<T>(Option<Box<Joined<T>>>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Joined<T> {
    items: Vec<T>,
    /// The instance limits keep these under 2^32.
    ends: Vec<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Clone> Lists<T> {
    pub fn get(&self, index: usize) -> &[T] {
        let Some(Joined { items, ends }) = self.0.as_deref() else { return &[] };
        let Some(&end) = ends.get(index) else { return &[] };
        let start = index.checked_sub(1).map_or(0, |previous| ends[previous]);
        &items[start as usize..end as usize]
    }

    /// Positions must be set in rising order.
    pub fn set(&mut self, index: usize, list: &[T]) {
        debug_assert!(index >= self.len());
        if !list.is_empty() {
            let new = || Box::new(Joined { items: Vec::new(), ends: Vec::new() });
            let Joined { items, ends } = &mut **self.0.get_or_insert_with(new);
            ends.resize(index, items.len() as u32);
            items.extend_from_slice(list);
            ends.push(items.len() as u32);
        }
    }

    /// The positions up to the last that has a list.
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |joined| joined.ends.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}
