//! Sines, cosines and small angles by their series, which inline and vectorise as the system's library cannot.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// Up to this angle, a whole number of quarter turns is subtracted with no loss, in radians.
const LARGEST: f64 = 1e5;
/// A quarter turn in two parts. The first has so few bits that its multiples are exact.
const QUARTER: f64 = f64::from_bits(FRAC_PI_2.to_bits() & !0xF_FFFF);
const QUARTER_REST: f64 = FRAC_PI_2 - QUARTER + 6.123_233_995_736_766e-17;
/// Adding this rounds a number to a whole one, which is then in the sum's last bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// Below this tangent, the series of the angle is exact to the last bit.
const SMALL_TANGENT: f64 = 0.1;

/// `-1 / (first + 2)!`, `1 / (first + 4)!` and so on.
const fn series(first: usize) -> [f64; 8] {
    let (mut terms, mut term, mut index) = ([0.0; 8], 1.0, 0);
    while index < terms.len() {
        term /= -(((first + 2 * index + 1) * (first + 2 * index + 2)) as f64);
        terms[index] = term;
        index += 1;
    }
    terms
}

/// The polynomial with these coefficients, the constant first. The terms are paired, so that few wait on others.
#[inline(always)]
fn polynomial([a, b, c, d, e, f, g, h]: [f64; 8], x: f64) -> f64 {
    let squared = x * x;
    (a + b * x) + squared * ((c + d * x) + squared * ((e + f * x) + squared * (g + h * x)))
}

/// Replaces each angle with its sine, and writes its cosine.
pub(crate) fn sines_and_cosines(angles: &mut [f64], cosines: &mut [f64]) {
    if !angles.iter().fold(true, |moderate, angle| moderate & (angle.abs() < LARGEST)) {
        return angles.iter_mut().zip(cosines).for_each(|(angle, cosine)| (*angle, *cosine) = angle.sin_cos());
    }
    for (angle, cosine) in angles.iter_mut().zip(cosines) {
        let rounded = *angle * FRAC_2_PI + ROUNDER;
        let (quarters, bits) = (rounded - ROUNDER, rounded.to_bits());
        let rest = (*angle - quarters * QUARTER) - quarters * QUARTER_REST;
        let squared = rest * rest;
        let odd = (rest + rest * squared * polynomial(const { series(1) }, squared)).to_bits();
        let even = (1.0 + squared * polynomial(const { series(0) }, squared)).to_bits();
        let swap = (odd ^ even) & (bits & 1).wrapping_neg();
        *angle = f64::from_bits(odd ^ swap ^ ((bits & 2) << 62));
        *cosine = f64::from_bits(even ^ swap ^ ((bits.wrapping_add(1) & 2) << 62));
    }
}

/// `sine.atan2(cosine)`, for a sine that is not negative.
#[inline]
pub(crate) fn angle(sine: f64, cosine: f64) -> f64 {
    const TERMS: [f64; 8] = [1.0, -1.0 / 3.0, 0.2, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0, -1.0 / 15.0];
    if sine < SMALL_TANGENT * cosine {
        let tangent = sine / cosine;
        tangent * polynomial(TERMS, tangent * tangent)
    } else {
        sine.atan2(cosine)
    }
}

#[cfg(test)]
mod tests {
    use super::{angle, sines_and_cosines};

    #[test]
    fn they_agree_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(0);
        for size in [1e-9, 0.2, 1.0, 7.0, 1e3, 9e4, 1e9] {
            let angles: Vec<f64> = (0..10_000).map(|_| size * (2.0 * random.f64() - 1.0)).collect();
            let (mut sines, mut cosines) = (angles.clone(), angles.clone());
            sines_and_cosines(&mut sines, &mut cosines);
            for ((given, sine), cosine) in angles.into_iter().zip(sines).zip(cosines) {
                assert!((sine - given.sin()).abs() < 3e-16 * size.min(1.0) && (cosine - given.cos()).abs() < 3e-16);
                assert!((angle(sine.abs(), cosine) / sine.abs().atan2(cosine) - 1.0).abs() < 7e-16, "{given}");
            }
        }
    }
}
