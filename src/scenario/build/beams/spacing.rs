//! Where a beam's hinges stand, and how much of its length each one bends for.
//!
//! A deflection is the integral of `M m / EI` along the beam, and hinges of stiffness `EI / weight` at
//! the points of a quadrature rule give that rule's sum. Gauss's two points are exact for cubics, so for
//! loads at the ends of the elements and for the beam's own weight. Radau's rule puts a hinge at a clamp.

/// Named points nearer than this share of the length are taken as one end of a span.
const SHORTEST_SPAN: f64 = 0.02;

/// Each hinge's place and weight, as shares of an element.
type Rule = &'static [[f64; 2]];

const GAUSS: [Rule; 2] = [
    &[[0.211_324_865_405_187_1, 0.5], [0.788_675_134_594_812_9, 0.5]],
    &[
        [0.112_701_665_379_258_3, 5.0 / 18.0],
        [0.5, 8.0 / 18.0],
        [0.887_298_334_620_741_7, 5.0 / 18.0],
    ],
];
const RADAU: [Rule; 2] = [
    &[
        [0.0, 1.0 / 9.0],
        [0.355_051_025_721_682_2, 0.512_485_826_188_421_6],
        [0.844_948_974_278_317_8, 0.376_403_062_700_467_3],
    ],
    &[
        [0.0, 1.0 / 16.0],
        [0.212_340_538_239_152_9, 0.328_844_319_980_059_7],
        [0.590_533_135_559_265_3, 0.388_193_468_843_171_9],
        [0.911_412_040_487_296_1, 0.220_462_211_176_768_4],
    ],
];

/// A beam, cut at its named points.
pub struct Spans {
    /// From 0 to the length.
    ends: Vec<f64>,
    is_clamped: bool,
}

impl Spans {
    pub fn new(length: f64, mut places: Vec<f64>, is_clamped: bool) -> Self {
        places.sort_by(f64::total_cmp);
        let (mut ends, least) = (vec![0.0], SHORTEST_SPAN * length);
        for place in places {
            if place - ends[ends.len() - 1] >= least && length - place >= least {
                ends.push(place);
            }
        }
        ends.push(length);
        Self { ends, is_clamped }
    }

    /// With one element in each span.
    pub fn fewest_segments(&self) -> usize {
        2 * self.ends.len() - 1
    }

    /// The place and the weight of each hinge, from the root, m.
    pub fn hinges(&self, segments: usize) -> Vec<[f64; 2]> {
        let spare = segments.saturating_sub(self.fewest_segments());
        let first = if self.is_clamped { RADAU } else { GAUSS }[spare % 2];
        let mut rules = vec![vec![GAUSS[0]]; self.ends.len() - 1];
        rules[0][0] = first;
        let pitch = |span: usize, rules: &[Rule]| {
            let hinges: usize = rules.iter().map(|rule| rule.len()).sum();
            (self.ends[span + 1] - self.ends[span]) / hinges as f64
        };
        for _ in 0..spare / 2 {
            let pitches = rules.iter().enumerate().map(|(span, own)| (span, pitch(span, own)));
            let coarsest = pitches.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |most| most.0);
            rules[coarsest].push(GAUSS[0]);
        }
        let mut hinges = Vec::new();
        for (span, rules) in rules.iter().enumerate() {
            let mut start = self.ends[span];
            for rule in rules {
                let length = pitch(span, rules) * rule.len() as f64;
                hinges
                    .extend(rule.iter().map(|[at, weight]| [start + at * length, weight * length]));
                start += length;
            }
        }
        hinges
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hinges_integrate_a_cubic_up_to_each_named_point() {
        for (is_clamped, segments) in
            [true, false].into_iter().flat_map(|own| (5..12).map(move |n| (own, n)))
        {
            let hinges = Spans::new(3.0, vec![0.0, 1.0, 1.001, 3.0], is_clamped).hinges(segments);
            assert_eq!(hinges.len() + usize::from(!is_clamped), segments);
            for end in [1.0_f64, 3.0] {
                let within = hinges.iter().filter(|hinge| hinge[0] < end);
                let sum: f64 = within.map(|[at, weight]| weight * (1.0 + at).powi(3)).sum();
                assert!((sum - ((1.0 + end).powi(4) - 1.0) / 4.0).abs() < 1e-12);
            }
        }
    }
}
