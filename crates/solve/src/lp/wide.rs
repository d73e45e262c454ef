//! Numbers of about 31 digits, each the sum of two floats, after Dekker.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The first part is the nearest float, so the parts order it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Wide(f64, f64);

impl Wide {
    pub fn nearest(self) -> f64 {
        self.0
    }

    /// The exact sum of two floats.
    fn sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let from_b = sum - a;
        Self(sum, (a - (sum - from_b)) + (b - from_b))
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self(value, 0.0)
    }
}

impl Neg for Wide {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl Add for Wide {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let Self(sum, error) = Self::sum(self.0, other.0);
        Self::sum(sum, error + (self.1 + other.1))
    }
}

impl Sub for Wide {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul for Wide {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let product = self.0 * other.0;
        Self::sum(product, self.0.mul_add(other.0, -product) + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for Wide {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.0 / other.0;
        Self::sum(first, (self - other * first.into()).0 / other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Wide;

    #[test]
    fn it_keeps_the_digits_that_whole_numbers_show() {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..1000 {
            let [a, b, c] = [(); 3].map(|()| random.i64(1 << 40..1 << 50));
            let [x, y, z] = [a, b, c].map(|whole| Wide::from(whole as f64));
            let Wide(high, low) = x * y - z;
            assert_eq!(high as i128 + low as i128, i128::from(a) * i128::from(b) - i128::from(c));
            assert!((x / y * y - x).nearest().abs() < 1e-30 * a as f64);
        }
    }
}
