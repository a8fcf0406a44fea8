//! How long a connection stays.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Exp1, LogNormal, Pareto};

#[derive(Clone, Copy, Debug)]
pub struct Holding {
    mean: f64,
    /// The coefficient of variation; infinite for the heaviest tails.
    cv: f64,
    law: UnitMeanLaw,
}

#[derive(Clone, Copy, Debug)]
enum UnitMeanLaw {
    Exponential,
    Deterministic,
    LogNormal(LogNormal<f64>),
    Pareto(Pareto<f64>),
}

impl Holding {
    pub fn exponential(mean: f64) -> Self {
        Self { mean, cv: 1.0, law: UnitMeanLaw::Exponential }
    }

    pub fn deterministic(mean: f64) -> Self {
        Self { mean, cv: 0.0, law: UnitMeanLaw::Deterministic }
    }

    pub fn lognormal(mean: f64, cv: f64) -> Option<Self> {
        Some(Self { mean, cv, law: UnitMeanLaw::LogNormal(LogNormal::from_mean_cv(1.0, cv).ok()?) })
    }

    /// `None` unless `shape` is above 1, as the mean is infinite otherwise.
    pub fn pareto(mean: f64, shape: f64) -> Option<Self> {
        let cv = if shape > 2.0 { (shape * (shape - 2.0)).sqrt().recip() } else { f64::INFINITY };
        Some(Self { mean, cv, law: UnitMeanLaw::Pareto(Pareto::new((shape - 1.0) / shape, shape).ok()?) })
    }

    /// The Pareto shape with this coefficient of variation.
    pub fn pareto_shape(cv: f64) -> f64 {
        1.0 + (1.0 + 1.0 / (cv * cv)).sqrt()
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The mean time that a live connection has left, and at least the mean holding time.
    pub fn memory(&self) -> f64 {
        self.mean * f64::max(1.0, (1.0 + self.cv * self.cv) / 2.0)
    }

    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        self.mean
            * match self.law {
                UnitMeanLaw::Exponential => rng.sample(Exp1),
                UnitMeanLaw::Deterministic => 1.0,
                UnitMeanLaw::LogNormal(law) => law.sample(rng),
                UnitMeanLaw::Pareto(law) => law.sample(rng),
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::traffic::sample_moments;

    #[test]
    fn samples_have_the_mean_and_cv_asked_for() {
        let laws = [
            (Holding::exponential(3.0), 1.0),
            (Holding::deterministic(3.0), 0.0),
            (Holding::lognormal(3.0, 0.8).unwrap(), 0.8),
            (Holding::pareto(3.0, Holding::pareto_shape(0.2)).unwrap(), 0.2),
        ];
        for (holding, cv) in laws {
            let (found_mean, found_cv) = sample_moments(|rng| holding.sample(rng));
            assert!((found_mean - 3.0).abs() < 0.02 && (found_cv - cv).abs() < 0.01, "{holding:?}");
            assert!((holding.cv - cv).abs() < 1e-12);
        }
    }

    #[test]
    fn a_pareto_law_needs_a_finite_mean() {
        assert!(Holding::pareto(1.0, 1.0).is_none() && Holding::pareto(1.0, 0.5).is_none());
    }
}
