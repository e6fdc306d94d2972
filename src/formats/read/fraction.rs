//! Exact arithmetic on a time while it is converted and multiplied, so that it is rounded once.

/// A quotient in lowest terms, whose denominator is positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: i128,
    denominator: i128,
}

impl From<i64> for Fraction {
    fn from(whole: i64) -> Self {
        Fraction { numerator: whole.into(), denominator: 1 }
    }
}

impl Fraction {
    /// `denominator` has to be positive.
    pub fn new(numerator: i128, denominator: i128) -> Fraction {
        if denominator == 1 {
            return Fraction { numerator, denominator };
        }
        let (mut divisor, mut rest) = (denominator, numerator.rem_euclid(denominator));
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Fraction { numerator: numerator / divisor, denominator: denominator / divisor }
    }

    /// `None` on overflow, here and below.
    pub fn times(self, other: Fraction) -> Option<Fraction> {
        let numerator = self.numerator.checked_mul(other.numerator)?;
        Some(Fraction::new(numerator, self.denominator.checked_mul(other.denominator)?))
    }

    pub fn plus(self, other: Fraction) -> Option<Fraction> {
        let own = self.numerator.checked_mul(other.denominator)?;
        let sum = own.checked_add(other.numerator.checked_mul(self.denominator)?)?;
        Some(Fraction::new(sum, self.denominator.checked_mul(other.denominator)?))
    }

    pub fn minus(self, other: Fraction) -> Option<Fraction> {
        self.plus(Fraction { numerator: other.numerator.checked_neg()?, ..other })
    }

    /// `None` also unless the divisor is positive.
    pub fn over(self, divisor: Fraction) -> Option<Fraction> {
        let Fraction { numerator, denominator } = Some(divisor).filter(|it| it.numerator > 0)?;
        self.times(Fraction { numerator: denominator, denominator: numerator })
    }

    pub fn rounded_up(self) -> Fraction {
        let whole = self.numerator.div_euclid(self.denominator) + i128::from(self.denominator > 1);
        Fraction::new(whole, 1)
    }

    /// The nearest number of millionths, and whether that is exact.
    pub fn millionths(self) -> Option<(i128, bool)> {
        let scaled = self.numerator.checked_mul(1_000_000)?;
        let nearest = scaled.checked_add(self.denominator / 2)?.div_euclid(self.denominator);
        Some((nearest, scaled % self.denominator == 0))
    }

    pub fn whole(self) -> Option<i128> {
        (self.denominator == 1).then_some(self.numerator)
    }

    /// Compares the whole parts.
    pub fn exceeds(self, other: Fraction) -> bool {
        self.numerator / self.denominator > other.numerator / other.denominator
    }

    pub fn is_negative(self) -> bool {
        self.numerator < 0
    }

    /// Whether its decimals go on for ever, as a third's do.
    pub fn recurs(self) -> bool {
        let mut rest = self.denominator >> self.denominator.trailing_zeros();
        while rest % 5 == 0 {
            rest /= 5;
        }
        rest != 1
    }
}
