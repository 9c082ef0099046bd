//! Statistics of a column over the cases. Cases with no value are left out.

use serde::Serialize;

const MOST_BINS: usize = 100;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Spread {
    pub count: usize,
    pub mean: f64,
    /// The sample standard deviation.
    pub deviation: f64,
    pub min: f64,
    pub p1: f64,
    pub p5: f64,
    pub median: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
}

impl Spread {
    pub fn of(values: &[f64]) -> Option<Self> {
        let mut sorted: Vec<f64> = values.iter().copied().filter(|v| v.is_finite()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let (count, last) = (sorted.len(), sorted.len().checked_sub(1)?);
        // Linear between the sorted values.
        let quantile = |share: f64| {
            let place = share * last as f64;
            let below = sorted[place as usize];
            below + place.fract() * (sorted[place.ceil() as usize] - below)
        };
        let median = quantile(0.5);
        let mean = median + sorted.iter().map(|value| value - median).sum::<f64>() / count as f64;
        let squares: f64 = sorted.iter().map(|value| (value - mean).powi(2)).sum();
        Some(Self {
            count,
            mean,
            deviation: (squares / last.max(1) as f64).sqrt(),
            min: sorted[0],
            p1: quantile(0.01),
            p5: quantile(0.05),
            median,
            p95: quantile(0.95),
            p99: quantile(0.99),
            max: sorted[last],
        })
    }
}

/// How much a metric owes to one parameter.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Influence {
    /// Of the metric's variance, that which this parameter alone explains: `Var(E[y|x]) / Var(y)`.
    /// Unlike a correlation, it also sees an effect that rises on both sides of the nominal value.
    pub share: f64,
    /// Pearson's.
    pub correlation: f64,
}

/// On a grid the cases are grouped by the parameter's levels, which is exact. Else they are binned,
/// and the share that chance would explain is taken off. None if either column is constant.
pub fn influence(parameter: &[f64], metric: &[f64], on_grid: bool) -> Option<Influence> {
    let pairs = parameter.iter().zip(metric).map(|(&x, &y)| [x, y]);
    let mut pairs: Vec<[f64; 2]> = pairs.filter(|[x, y]| x.is_finite() && y.is_finite()).collect();
    pairs.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (count, first) = (pairs.len(), *pairs.first()?);
    for side in 0..2 {
        let offset = pairs.iter().map(|pair| pair[side] - first[side]).sum::<f64>() / count as f64;
        pairs.iter_mut().for_each(|pair| pair[side] = pair[side] - first[side] - offset);
    }
    let moment = |a: usize, b: usize| pairs.iter().map(|pair| pair[a] * pair[b]).sum::<f64>();
    let (xx, yy) = (moment(0, 0), moment(1, 1));
    if xx == 0.0 || yy == 0.0 {
        return None;
    }
    let least = if on_grid { 1 } else { count.div_ceil(count.isqrt().clamp(2, MOST_BINS)) };
    let (mut between, mut bins, mut rest) = (0.0, 0, &pairs[..]);
    while !rest.is_empty() {
        let edge = rest[least.min(rest.len()) - 1][0];
        let (bin, after) = rest.split_at(rest.partition_point(|pair| pair[0] <= edge));
        between += bin.iter().map(|pair| pair[1]).sum::<f64>().powi(2) / bin.len() as f64;
        (bins, rest) = (bins + 1, after);
    }
    let by_chance = match on_grid || bins == count {
        true => 0.0,
        false => (yy - between) * (bins - 1) as f64 / (count - bins) as f64,
    };
    Some(Influence {
        share: ((between - by_chance) / yy).clamp(0.0, 1.0),
        correlation: moment(0, 1) / (xx.sqrt() * yy.sqrt()),
    })
}
