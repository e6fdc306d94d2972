//! Storage by position that costs nothing while a rule is unused.

/// A value for each position. Defaults at the end are not stored, so equal columns are equal as
/// vectors too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Column<T>(Vec<T>);

impl<T: Copy + Default + PartialEq> Column<T> {
    pub fn get(&self, index: usize) -> T {
        self.0.get(index).copied().unwrap_or_default()
    }

    /// Positions must be set in rising order.
    pub fn set(&mut self, index: usize, value: T) {
        debug_assert!(index >= self.0.len());
        if value != T::default() {
            self.0.resize(index, T::default());
            self.0.push(value);
        }
    }

    /// The values up to the last that is not the default.
    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// A list for each position, all in one vector. Empty lists at the end are not stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lists<T> {
    items: Vec<T>,
    /// The instance limits keep these under 2^32.
    ends: Vec<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: Vec::new() }
    }
}

impl<T: Clone> Lists<T> {
    pub fn get(&self, index: usize) -> &[T] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.items[start as usize..end as usize]
    }

    /// Positions must be set in rising order.
    pub fn set(&mut self, index: usize, list: &[T]) {
        debug_assert!(index >= self.ends.len());
        if !list.is_empty() {
            self.ends.resize(index, self.items.len() as u32);
            self.items.extend_from_slice(list);
            self.ends.push(self.items.len() as u32);
        }
    }

    /// The positions up to the last that has a list.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }
}
