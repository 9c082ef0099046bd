//! Thins a long trace without losing its peaks.

/// At most `most` of `count` indices, evenly spread, with both ends.
pub fn spread_out(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let taken = count.min(most);
    (0..taken).map(move |step| step * (count - 1) / (taken - 1).max(1))
}

/// The rows of the least and of the greatest value.
fn extremes(values: &[f64]) -> [usize; 2] {
    let (mut rows, mut low, mut high) = ([0; 2], f64::INFINITY, f64::NEG_INFINITY);
    for (row, &value) in values.iter().enumerate() {
        if value < low {
            (rows[0], low) = (row, value);
        }
        if value > high {
            (rows[1], high) = (row, value);
        }
    }
    rows
}

/// At most `most` of the points: the ends, and from each stretch those where y is least and
/// greatest, and x too if it turns back.
pub fn thinned(x: &[f64], y: &[f64], most: usize) -> Vec<[f64; 2]> {
    let count = x.len().min(y.len());
    if count <= most {
        return x.iter().zip(y).map(|(&x, &y)| [x, y]).collect();
    }
    let watched = if x.is_sorted() { vec![y] } else { vec![x, y] };
    let stretch = count.div_ceil((most.saturating_sub(2) / (2 * watched.len())).max(1));
    let mut rows = vec![0, count - 1];
    for start in (0..count).step_by(stretch) {
        for values in &watched {
            rows.extend(
                extremes(&values[start..count.min(start + stretch)]).map(|row| start + row),
            );
        }
    }
    rows.sort_unstable();
    rows.dedup();
    rows.into_iter().map(|row| [x[row], y[row]]).collect()
}

#[cfg(test)]
mod tests {
    use super::thinned;

    #[test]
    fn single_sample_spikes_survive_in_place() {
        let x: Vec<f64> = (0..100_003).map(f64::from).collect();
        let mut y: Vec<f64> = x.iter().map(|x| (x / 900.0).sin()).collect();
        (y[41_234], y[41_235], y[100_001]) = (9.0, -7.0, 3.0);
        let thin = thinned(&x, &y, 300);
        assert!(thin.len() <= 300 && thin.is_sorted_by_key(|point| point[0] as u64));
        for row in [0, 41_234, 41_235, 100_001, 100_002] {
            assert!(thin.contains(&[x[row], y[row]]), "row {row} is lost");
        }
    }
}
