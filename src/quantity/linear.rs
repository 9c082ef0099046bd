//! Small dense linear systems, solved in place. nalgebra's LU allocates; a time step must not.

/// A row-major square matrix that is factorised where it lies.
#[derive(Clone, Debug, Default)]
pub struct Lu {
    size: usize,
    cells: Vec<f64>,
    swaps: Vec<usize>,
}

impl Lu {
    /// Makes it the zero matrix of this size.
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.cells.clear();
        self.cells.resize(size * size, 0.0);
    }

    #[inline]
    pub fn cell(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut self.cells[row * self.size + column]
    }

    pub fn to_matrix(&self) -> nalgebra::DMatrix<f64> {
        nalgebra::DMatrix::from_row_slice(self.size, self.size, &self.cells)
    }

    /// Gaussian elimination with row pivoting. A pivot below `negligible` marks an unknown that the
    /// equations do not fix; `solve` leaves it zero. Returns whether there was none such.
    pub fn factorize(&mut self, negligible: f64) -> bool {
        let n = self.size;
        let mut regular = true;
        self.swaps.clear();
        for k in 0..n {
            let mut best = k;
            for row in k + 1..n {
                if self.cells[row * n + k].abs() > self.cells[best * n + k].abs() {
                    best = row;
                }
            }
            self.swaps.push(best);
            let (upper, lower) = self.cells.split_at_mut((k + 1) * n);
            let pivot_row = &mut upper[k * n..];
            if best != k {
                pivot_row.swap_with_slice(&mut lower[(best - k - 1) * n..][..n]);
            }
            let usable = pivot_row[k].abs() > negligible;
            regular &= usable;
            pivot_row[k] = if usable { 1.0 / pivot_row[k] } else { 0.0 };
            for row in lower.chunks_exact_mut(n).filter(|row| row[k] != 0.0) {
                let factor = row[k] * pivot_row[k];
                row[k] = factor;
                for (cell, above) in row[k + 1..].iter_mut().zip(&pivot_row[k + 1..]) {
                    *cell -= factor * above;
                }
            }
        }
        regular
    }

    /// Replaces the right-hand side by the solution.
    pub fn solve(&self, x: &mut [f64]) {
        let n = self.size;

        for (k, &other) in self.swaps.iter().enumerate() {
            x.swap(k, other);
        }
        for k in 1..n {
            x[k] -= dot(&self.cells[k * n..][..k], x);
        }
        for k in (0..n).rev() {
            let row = &self.cells[k * n..][..n];
            x[k] = (x[k] - dot(&row[k + 1..], &x[k + 1..])) * row[k];
        }
    }
}

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A symmetric, positive matrix as `L Lᵀ`.
#[derive(Clone, Debug, Default)]
pub struct Cholesky {
    /// L by rows, with one over each cell of its diagonal.
    cells: Vec<f64>,
}

/// Whether so little is left of a diagonal cell that its row adds nothing to those before it.
#[inline(always)]
fn is_spent(left: f64, whole: f64) -> bool {
    left <= 1e-13 * whole + 1e-20
}

/// Solves a small, symmetric and positive system once, with no roots and no workspace. The error is
/// that of `Cholesky::factorize`.
#[inline(always)]
pub fn solve_small<const N: usize>(
    given: &[[f64; N]; N],
    mut x: [f64; N],
) -> Result<[f64; N], usize> {
    let mut rows = *given;
    for pivot in 0..N {
        if is_spent(rows[pivot][pivot], given[pivot][pivot]) {
            return Err(pivot);
        }
        let per_pivot = 1.0 / rows[pivot][pivot];
        let (scaled, value) = (rows[pivot].map(|cell| cell * per_pivot), x[pivot] * per_pivot);
        for (row, x) in rows.iter_mut().zip(&mut x) {
            let share = row[pivot];
            row.iter_mut().zip(scaled).for_each(|(cell, own)| *cell -= share * own);
            *x -= share * value;
        }
        (rows[pivot], x[pivot]) = (scaled, value);
    }
    Ok(x)
}

impl Cholesky {
    /// Of the lower half of a row-major matrix, with more on its diagonal. The error is the first row
    /// that adds nothing to those before it.
    #[inline(always)]
    pub fn factorize(
        &mut self,
        matrix: &[f64],
        size: usize,
        more: impl Fn(usize) -> f64,
    ) -> Result<(), usize> {
        self.cells.resize(size * size, 0.0);
        let (cells, matrix) = (&mut self.cells[..size * size], &matrix[..size * size]);
        for row in 0..size {
            let (done, rest) = cells.split_at_mut(row * size);
            let (own, given) = (&mut rest[..=row], &matrix[row * size..][..=row]);
            let whole = given[row] + more(row);
            let mut left = whole;
            for column in 0..row {
                let above = &done[column * size..][..=column];
                own[column] = (given[column] - dot(&own[..column], above)) * above[column];
                left -= own[column] * own[column];
            }
            if is_spent(left, whole) {
                return Err(row);
            }
            own[row] = 1.0 / left.sqrt();
        }
        Ok(())
    }

    /// Replaces x by `L⁻¹ x`.
    #[inline(always)]
    pub fn solve_lower(&self, x: &mut [f64]) {
        let (size, all) = (x.len(), &self.cells[..x.len() * x.len()]);
        for row in 0..size {
            let cells = &all[row * size..][..=row];
            x[row] = (x[row] - dot(&x[..row], cells)) * cells[row];
        }
    }

    /// Replaces x by `L⁻ᵀ x`.
    #[inline(always)]
    pub fn solve_upper(&self, x: &mut [f64]) {
        let (size, all) = (x.len(), &self.cells[..x.len() * x.len()]);
        for row in (0..size).rev() {
            let cells = &all[row * size..][..=row];
            let own = x[row] * cells[row];
            x[row] = own;
            x[..row].iter_mut().zip(cells).for_each(|(x, cell)| *x -= cell * own);
        }
    }

    /// Replaces x by `Lᵀ x`.
    pub fn times_upper(&self, x: &mut [f64]) {
        for (row, cells) in self.cells.chunks_exact(x.len()).enumerate() {
            let own = x[row];
            x[..row].iter_mut().zip(cells).for_each(|(x, cell)| *x += cell * own);
            x[row] = own / cells[row];
        }
    }
}
