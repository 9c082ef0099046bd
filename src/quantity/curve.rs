//! A table of one variable against another.

/// Linear between rows and level outside them. Rows are in order and there is at least one.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub rows: Vec<(f64, f64)>,
}

impl Curve {
    /// How many rows lie at or before `x`.
    pub fn rows_passed(&self, x: f64) -> usize {
        self.rows.partition_point(|row| row.0 <= x)
    }

    pub fn at(&self, x: f64) -> f64 {
        self.on_piece(self.rows_passed(x), x)
    }

    /// The value on the straight line that leads to row `next`, also beyond its two rows.
    #[inline]
    pub fn on_piece(&self, next: usize, x: f64) -> f64 {
        let (x0, y0) = self.rows[next.saturating_sub(1)];
        match self.rows.get(next) {
            Some(&(x1, y1)) if next > 0 => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
            _ => y0,
        }
    }

    pub fn slope_on_piece(&self, next: usize) -> f64 {
        match self.rows.get(next.wrapping_sub(1)..=next) {
            Some(&[(x0, y0), (x1, y1)]) => (y1 - y0) / (x1 - x0),
            _ => 0.0,
        }
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), row: &(f64, f64)| (low.min(row.1), high.max(row.1));
        self.rows.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
    }
}
