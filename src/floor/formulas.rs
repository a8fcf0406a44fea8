//! Two formulas of the Poisson law. Their time grows only with the root of the load.

use statrs::function::factorial::ln_factorial;

/// A series ends at a term below this share of its sum.
const NEGLIGIBLE: f64 = 1e-18;

/// The share of Poisson requests that find all servers busy.
pub fn erlang_b(servers: u64, erlangs: f64) -> f64 {
    // The inverse is the sum over j of servers! / ((servers − j)! × erlangs^j).
    let mut inverse: f64 = 1.0;
    let mut term = 1.0;
    for factor in (1..=servers).rev() {
        term *= factor as f64 / erlangs;
        inverse += term;
        if inverse.is_infinite() || term < NEGLIGIBLE * inverse {
            break;
        }
    }
    inverse.recip()
}

/// The mean of max(N − `level`, 0), where N is Poisson with this `mean`.
pub fn poisson_excess(mean: f64, level: f64) -> f64 {
    let probability_of = |count: u64| (count as f64 * mean.ln() - mean - ln_factorial(count)).exp();
    // Only the side of the level that is away from the mean is summed, as its terms soon vanish.
    let mut sum = 0.0;
    if level >= mean {
        let mut count = (level as u64).saturating_add(1);
        let mut probability = probability_of(count);
        while probability > NEGLIGIBLE * sum && probability.is_normal() {
            sum += probability * (count as f64 - level);
            count += 1;
            probability *= mean / count as f64;
        }
        return sum;
    }
    let mut probability = probability_of(level as u64);
    for count in (0..=level as u64).rev() {
        if probability <= NEGLIGIBLE * (mean - level + sum) {
            break;
        }
        sum += probability * (level - count as f64);
        probability *= count as f64 / mean;
    }
    mean - level + sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn erlang_b_agrees_with_its_recursion() {
        for erlangs in [0.01, 1.0, 18.0, 950.5] {
            let mut expected = 1.0;
            for servers in 0..1200 {
                let found = erlang_b(servers, erlangs);
                assert!((found - expected).abs() <= 1e-11 * expected + 1e-300);
                expected = erlangs * expected / (servers as f64 + 1.0 + erlangs * expected);
            }
        }
        assert_eq!(erlang_b(u64::MAX, 1e6), 0.0);
    }

    #[test]
    fn the_excess_agrees_with_the_plain_sum() {
        for mean in [0.01, 1.0, 7.5, 300.0] {
            for level in [0.0, 0.5, 1.0, 7.5, 12.0, 280.3, 300.0, 390.0] {
                let mut probability = f64::exp(-mean);
                let mut expected = 0.0;
                for count in (1..1000).map(f64::from) {
                    probability *= mean / count;
                    expected += probability * (count - level).max(0.0);
                }
                let error = (poisson_excess(mean, level) - expected).abs();
                assert!(error <= 1e-10 * expected + 1e-300, "{mean} {level}");
            }
        }
        assert_eq!(poisson_excess(10.0, 1e19), 0.0);
    }
}
