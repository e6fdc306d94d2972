//! A small linear programme in exact arithmetic, so that no rounding can spoil a bound.
//!
//! This is the lexicographic dual simplex method, which cannot cycle, with Edmonds's integer
//! pivoting, whose divisions leave no remainder. All variables are at least 0, and variable 0 is
//! minimised. The caller keeps the constraints, and enforces one at a time those that are broken.

/// Entries are determinants of a matrix of zeros and ones, and in practice single digits. Under
/// this size a rate is under 2^14, and a new entry's numerator under 2^27: far from overflow.
const MAX_ENTRY: i32 = 1 << 12;

/// A point that satisfies the constraints enforced last, and the directions in which it may move.
#[derive(Clone)]
pub struct Vertex {
    /// The variables' values, times `denominator`.
    values: Vec<i128>,
    /// One direction after another, each with an entry for every variable, times `denominator`.
    /// The first entry that is not zero is positive.
    directions: Vec<i32>,
    denominator: i32,
    /// Scratch space: how fast each direction mends the constraint at hand.
    rates: Vec<i32>,
}

pub enum Pivot {
    Moved,
    /// The constraint held already.
    Stayed,
    /// No point satisfies this constraint with the earlier ones.
    Infeasible,
    /// The numbers outgrew their type. The vertex is still a valid bound, but cannot move on.
    Overflow,
}

impl Vertex {
    pub fn origin(variables: usize) -> Self {
        let unit = |entry: usize| i32::from(entry / variables == entry % variables);
        let directions = (0..variables * variables).map(unit).collect();
        Self { values: vec![0; variables], directions, denominator: 1, rates: Vec::new() }
    }

    /// The variables' values, each times [`Vertex::denominator`].
    pub fn values(&self) -> &[i128] {
        &self.values
    }

    /// The variable that is minimised, as the next whole number.
    pub fn value_rounded_up(&self) -> i64 {
        ((self.values[0] + self.denominator() - 1) / self.denominator()) as i64
    }

    pub fn denominator(&self) -> i128 {
        i128::from(self.denominator)
    }

    /// Moves to the cheapest point where a sum of at most four signed variables is larger by
    /// `shortfall` (times the denominator).
    pub fn enforce(&mut self, terms: &[(usize, i32)], shortfall: i128) -> Pivot {
        let size = self.values.len();
        let rate = |direction: &[i32]| terms.iter().map(|&(at, sign)| sign * direction[at]).sum();
        self.rates.clear();
        self.rates.extend(self.directions.chunks_exact(size).map::<i32, _>(rate));
        let Some(chosen) = self.cheapest_direction() else { return Pivot::Infeasible };
        if self.directions.iter().fold(0, |bits, entry| bits | entry.abs()) >= MAX_ENTRY {
            return Pivot::Overflow;
        }

        let (old, new) = (self.denominator, self.rates[chosen]);
        let (before, rest) = self.directions.split_at_mut(chosen * size);
        let (step, after) = rest.split_at_mut(size);
        let others = before.chunks_exact_mut(size).chain(after.chunks_exact_mut(size));
        let rates = self.rates[..chosen].iter().chain(&self.rates[chosen + 1..]);
        let whole_numbers = old == 1 && new == 1;
        for (direction, &rate) in others.zip(rates).filter(|&(_, &rate)| rate != 0 || old != new) {
            let entries = direction.iter_mut().zip(&*step);
            if whole_numbers {
                entries.for_each(|(entry, step)| *entry -= step * rate);
            } else {
                entries.for_each(|(entry, step)| *entry = (*entry * new - step * rate) / old);
            }
        }
        for (value, &step) in self.values.iter_mut().zip(&*step) {
            let moved = *value * i128::from(new) + i128::from(step) * shortfall;
            *value = if old == 1 { moved } else { moved / i128::from(old) };
        }
        self.denominator = new;
        Pivot::Moved
    }

    /// Enforces that some variable that has gone negative is at least 0.
    pub fn enforce_signs(&mut self) -> Pivot {
        match self.values.iter().position(|&value| value < 0) {
            Some(variable) => self.enforce(&[(variable, 1)], -self.values[variable]),
            None => Pivot::Stayed,
        }
    }

    fn cheapest_direction(&self) -> Option<usize> {
        let size = self.values.len();
        let scaled = |direction: usize, by: usize| {
            let (entries, by) = (&self.directions[direction * size..][..size], self.rates[by]);
            entries.iter().map(move |&entry| i64::from(entry) * i64::from(by))
        };
        let mending = (0..size).filter(|&direction| self.rates[direction] > 0);
        mending.min_by(|&a, &b| scaled(a, b).cmp(scaled(b, a)))
    }
}
