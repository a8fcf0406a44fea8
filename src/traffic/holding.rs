//! How long a connection stays.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Exp1, LogNormal, Pareto};
use statrs::function::erf::erfc;

#[derive(Clone, Copy, Debug)]
pub struct Holding {
    mean: f64,
    /// The coefficient of variation; infinite for the heaviest tails.
    cv: f64,
    /// Times above this many means are drawn again.
    cap: f64,
    law: UnitMeanLaw,
}

#[derive(Clone, Copy, Debug)]
enum UnitMeanLaw {
    Exponential,
    Deterministic,
    LogNormal(LogNormal<f64>),
    /// With its shape.
    Pareto(Pareto<f64>, f64),
}

impl Holding {
    pub fn exponential(mean: f64) -> Self {
        Self { mean, cv: 1.0, cap: f64::INFINITY, law: UnitMeanLaw::Exponential }
    }

    pub fn deterministic(mean: f64) -> Self {
        Self { mean, cv: 0.0, cap: f64::INFINITY, law: UnitMeanLaw::Deterministic }
    }

    pub fn lognormal(mean: f64, cv: f64) -> Option<Self> {
        Some(Self { mean, cv, cap: f64::INFINITY, law: UnitMeanLaw::LogNormal(LogNormal::from_mean_cv(1.0, cv).ok()?) })
    }

    /// `None` unless `shape` is above 1, as the mean is infinite otherwise.
    pub fn pareto(mean: f64, shape: f64) -> Option<Self> {
        let cv = if shape > 2.0 { (shape * (shape - 2.0)).sqrt().recip() } else { f64::INFINITY };
        Some(Self {
            mean,
            cv,
            cap: f64::INFINITY,
            law: UnitMeanLaw::Pareto(Pareto::new((shape - 1.0) / shape, shape).ok()?, shape),
        })
    }

    /// The Pareto shape with this coefficient of variation.
    pub fn pareto_shape(cv: f64) -> f64 {
        1.0 + (1.0 + 1.0 / (cv * cv)).sqrt()
    }

    /// `cap` is at least 1.
    pub fn truncated(self, cap: f64) -> Self {
        Self { cap, ..self }
    }

    /// The mean of the times that are kept, over the nominal mean.
    pub fn kept_share(&self) -> f64 {
        let cap = self.cap;
        match self.law {
            _ if cap.is_infinite() => 1.0,
            UnitMeanLaw::Deterministic => 1.0,
            UnitMeanLaw::Exponential => 1.0 - cap / cap.exp_m1(),
            UnitMeanLaw::LogNormal(_) => {
                let sigma = (self.cv * self.cv).ln_1p().sqrt();
                let below = |shift: f64| erfc(-(cap.ln() / sigma + shift) / std::f64::consts::SQRT_2);
                below(-sigma / 2.0) / below(sigma / 2.0)
            }
            UnitMeanLaw::Pareto(_, shape) => {
                let ratio = (shape - 1.0) / shape / cap;
                (1.0 - ratio.powf(shape - 1.0)) / (1.0 - ratio.powf(shape))
            }
        }
    }

    /// Before any truncation.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The mean time that a live connection has left, and at least the mean holding time.
    pub fn memory(&self) -> f64 {
        self.mean * f64::max(1.0, (1.0 + self.cv * self.cv) / 2.0)
    }

    #[inline]
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        loop {
            let time = match self.law {
                UnitMeanLaw::Exponential => rng.sample(Exp1),
                UnitMeanLaw::Deterministic => 1.0,
                UnitMeanLaw::LogNormal(law) => law.sample(rng),
                UnitMeanLaw::Pareto(law, _) => law.sample(rng),
            };
            if time <= self.cap {
                return self.mean * time;
            }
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
    fn truncation_keeps_the_share_that_is_reported() {
        assert!((250.0 * Holding::exponential(1.0).truncated(2.0).kept_share() - 171.7).abs() < 0.05);
        for law in
            [Holding::exponential(3.0), Holding::lognormal(3.0, 2.0).unwrap(), Holding::pareto(3.0, 1.5).unwrap()]
        {
            let law = law.truncated(1.5);
            assert!((sample_moments(|rng| law.sample(rng)).0 / 3.0 - law.kept_share()).abs() < 0.003, "{law:?}");
        }
    }

    #[test]
    fn a_pareto_law_needs_a_finite_mean() {
        assert!(Holding::pareto(1.0, 1.0).is_none() && Holding::pareto(1.0, 0.5).is_none());
    }
}
