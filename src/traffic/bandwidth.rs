//! How much bandwidth a request asks for.

use rand::{Rng, RngExt};
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, Weibull};
use statrs::function::gamma::ln_gamma;

use super::random::{shares_of, weighted_index};
use super::size_spread::SizeSpread;
use crate::network::Amount;

/// The Weibull shapes that are searched. They cover every coefficient of variation that a scenario
/// may ask for.
const LEAST_SHAPE: f64 = 0.05;
const LARGEST_SHAPE: f64 = 20_000.0;
/// Enough to narrow those down to neighbouring floats.
const BISECTIONS: usize = 64;
/// The range of a law without a limit holds this share of its sizes.
const SHARE_IN_RANGE: f64 = 0.99;

#[derive(Clone, Debug)]
pub enum Bandwidth {
    Constant(Amount),
    Weibull {
        sampler: Weibull<f64>,
        scale: f64,
        shape: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Choice {
        sizes: Vec<Amount>,
        /// Of the requests, for each size.
        shares: Vec<f64>,
        /// Draws a position in `sizes`.
        index: WeightedAliasIndex<f64>,
    },
}

/// The requests of one size, or of a narrow range of sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SizeClass {
    /// None of them is smaller.
    pub least: Amount,
    /// Their median.
    pub typical: Amount,
    /// Of all requests.
    pub share: f64,
}

impl Bandwidth {
    /// `None` if none of the shapes that are searched has that coefficient of variation.
    pub fn weibull(mean: f64, cv: f64) -> Option<Self> {
        let shape = weibull_shape(cv)?;
        let scale = mean / ln_gamma(1.0 + 1.0 / shape).exp();
        let sampler = Weibull::new(scale, shape).ok()?;
        Some(Self::Weibull {
            sampler,
            scale,
            shape,
        })
    }

    /// `None` unless some weight is positive.
    pub fn choice(sizes: Vec<Amount>, weights: &[f64]) -> Option<Self> {
        let index = weighted_index(weights)?;
        let shares = shares_of(weights);
        Some(Self::Choice {
            sizes,
            shares,
            index,
        })
    }

    /// `None` if there is no limit.
    pub fn largest(&self) -> Option<Amount> {
        match self {
            Self::Constant(size) => Some(*size),
            Self::Weibull { .. } => None,
            Self::Uniform { high, .. } => Some(Amount::nearest(*high)),
            Self::Choice { sizes, .. } => sizes.iter().copied().max(),
        }
    }

    /// One for each size, or `count` equally likely ones if the law is continuous.
    pub fn classes(&self, count: usize) -> Vec<SizeClass> {
        let exact = |(&size, &share): (&Amount, &f64)| SizeClass {
            least: size,
            typical: size,
            share,
        };
        match self {
            Self::Constant(size) => vec![exact((size, &1.0))],
            Self::Choice { sizes, shares, .. } => sizes.iter().zip(shares).map(exact).collect(),
            &Self::Weibull { scale, shape, .. } => {
                equally_likely_classes(count, |share| weibull_quantile(scale, shape, share))
            }
            Self::Uniform { low, high } => {
                equally_likely_classes(count, |share| low + (high - low) * share)
            }
        }
    }

    pub(super) fn spread(&self) -> SizeSpread {
        match *self {
            Self::Constant(size) => SizeSpread::of(&[size]),
            Self::Weibull { scale, shape, .. } => SizeSpread::Range {
                low: Amount::ZERO,
                high: Amount::nearest(weibull_quantile(scale, shape, SHARE_IN_RANGE)),
            },
            Self::Uniform { low, high } if low == high => SizeSpread::of(&[Amount::nearest(low)]),
            Self::Uniform { low, high } => SizeSpread::Range {
                low: Amount::nearest(low),
                high: Amount::nearest(high),
            },
            Self::Choice { ref sizes, .. } => SizeSpread::of(sizes),
        }
    }

    #[inline]
    pub fn sample(&self, rng: &mut impl Rng) -> Amount {
        match self {
            Self::Constant(size) => *size,
            Self::Weibull { sampler, .. } => Amount::nearest(sampler.sample(rng)),
            Self::Uniform { low, high } => {
                Amount::nearest(low + (high - low) * rng.random::<f64>())
            }
            Self::Choice { sizes, index, .. } => sizes[index.sample(rng)],
        }
    }
}

/// Sizes are rounded as samples are, which keeps their order.
fn equally_likely_classes(count: usize, quantile: impl Fn(f64) -> f64) -> Vec<SizeClass> {
    let share = (count as f64).recip();
    let class = |index: usize| SizeClass {
        least: Amount::nearest(quantile(index as f64 * share)),
        typical: Amount::nearest(quantile((index as f64 + 0.5) * share)),
        share,
    };
    (0..count).map(class).collect()
}

/// The size below which this share of the requests lies.
fn weibull_quantile(scale: f64, shape: f64, share: f64) -> f64 {
    scale * (-(-share).ln_1p()).powf(shape.recip())
}

/// Solves Γ(1 + 2/k) / Γ(1 + 1/k)² = 1 + cv² for the shape k. The left side falls as k grows,
/// so bisection finds it. The range spans many orders of magnitude, and is cut at its geometric
/// mean.
fn weibull_shape(cv: f64) -> Option<f64> {
    let is_too_small =
        |k: f64| ln_gamma(1.0 + 2.0 / k) - 2.0 * ln_gamma(1.0 + 1.0 / k) > (cv * cv).ln_1p();
    let mut low = LEAST_SHAPE;
    let mut high = LARGEST_SHAPE;
    if !is_too_small(low) || is_too_small(high) {
        return None;
    }
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        if is_too_small(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::network::testing::amount;
    use crate::traffic::testing::sample_moments;

    #[test]
    fn shapes_match_the_exponential_and_rayleigh_cases() {
        assert!((weibull_shape(1.0).unwrap() - 1.0).abs() < 1e-9);
        let rayleigh_cv = (4.0 / PI - 1.0).sqrt();
        assert!((weibull_shape(rayleigh_cv).unwrap() - 2.0).abs() < 1e-9);
        assert_eq!(weibull_shape(1e-9), None);
    }

    #[test]
    fn weibull_samples_have_the_mean_and_cv_asked_for() {
        for (mean, cv) in [(10.0, 0.3), (0.5, 0.01), (2500.0, 1.0), (10.0, 1.5)] {
            let weibull = Bandwidth::weibull(mean, cv).unwrap();
            let found = sample_moments(|rng| weibull.sample(rng).to_f64());
            let error_of_mean = (found.mean / mean - 1.0).abs();
            let error_of_cv = (found.cv / cv - 1.0).abs();
            assert!(error_of_mean < 0.007 * cv, "{} for {mean}", found.mean);
            assert!(error_of_cv < 0.01, "{} for {cv}", found.cv);
        }
    }

    #[test]
    fn classes_start_where_the_samples_say() {
        let weibull = Bandwidth::weibull(10.0, 0.3).unwrap();
        let uniform = Bandwidth::Uniform {
            low: 2.0,
            high: 5.0,
        };
        for law in [weibull, uniform] {
            for (index, class) in (0..).zip(law.classes(4)) {
                let share_from = |size| sample_moments(|rng| f64::from(law.sample(rng) >= size));
                let expected = 1.0 - f64::from(index) * class.share;
                assert!((share_from(class.least).mean - expected).abs() < 0.005);
                assert!((share_from(class.typical).mean - (expected - 0.125)).abs() < 0.005);
            }
        }
    }

    #[test]
    fn choices_follow_their_weights() {
        let sizes = [1.0, 4.0, 8.0, 99.0].map(amount).to_vec();
        let choice = Bandwidth::choice(sizes, &[5.0, 3.0, 2.0, 0.0]).unwrap();
        let found = sample_moments(|rng| choice.sample(rng).to_f64());
        assert!((found.mean - 3.3).abs() < 0.02);
    }
}
