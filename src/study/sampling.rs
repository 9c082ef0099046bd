//! Random numbers that a seed fixes on every machine.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Generator = ChaCha8Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// A Latin hypercube: one sample in each of as many equally likely strata.
    Latin,
    Random,
}

pub fn generator(seed: u64, stream: u64) -> Generator {
    let mut random = Generator::seed_from_u64(seed);
    random.set_stream(stream);
    random
}

impl Sampling {
    /// Probabilities strictly between 0 and 1.
    pub fn shares(self, count: usize, random: &mut Generator) -> Vec<f64> {
        let mut shares: Vec<f64> = (0..count)
            .map(|stratum| match self {
                Sampling::Latin => (stratum as f64 + random.random::<f64>()) / count as f64,
                Sampling::Random => random.random(),
            })
            .map(|share| share.clamp(f64::EPSILON, 1.0 - f64::EPSILON))
            .collect();
        shares.shuffle(random);
        shares
    }
}

/// The inverse of the standard normal distribution: Acklam's rational fit, good to 1.2e-9.
pub fn normal_quantile(share: f64) -> f64 {
    const CENTRE: [[f64; 6]; 2] = [
        [
            -39.69683028665376,
            220.9460984245205,
            -275.9285104469687,
            138.357751867269,
            -30.66479806614716,
            2.506628277459239,
        ],
        [
            -54.47609879822406,
            161.5858368580409,
            -155.6989798598866,
            66.80131188771972,
            -13.28068155288572,
            1.0,
        ],
    ];
    const TAIL: [[f64; 6]; 2] = [
        [
            -0.007784894002430293,
            -0.3223964580411365,
            -2.400758277161838,
            -2.549732539343734,
            4.374664141464968,
            2.938163982698783,
        ],
        [0.0, 0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1.0],
    ];
    let ratio = |polynomials: [[f64; 6]; 2], x: f64| {
        let [above, below] = polynomials.map(|terms| terms.iter().fold(0.0, |sum, a| sum * x + a));
        above / below
    };
    let (offset, tail) = (share - 0.5, share.min(1.0 - share));
    match tail < 0.02425 {
        true => ratio(TAIL, (-2.0 * tail.ln()).sqrt()).copysign(offset),
        false => offset * ratio(CENTRE, offset * offset),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn normal_quantiles_match_the_tables() {
        for (share, wanted) in [(0.5, 0.0), (0.975, 1.959963985), (0.001, -3.090232306)] {
            assert!((super::normal_quantile(share) - wanted).abs() < 1e-8, "{share}");
        }
    }
}
