//! The factors of `I - γ J`, for a sparse J whose pattern never changes.
//!
//! The order of elimination is chosen once, by least degree, and the pivots are the diagonal's. That
//! suits a machine, whose parts pass power both ways. Should a pivot vanish, a shorter step restores it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;

/// A row of the factors, with its cells on either side of the diagonal in the order of elimination.
#[derive(Clone, Debug, Default)]
struct Row {
    lower: Range<usize>,
    upper: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    row: u32,
    column: u32,
    value: f64,
}

/// As `L D U`, with ones on the diagonals of L and U.
#[derive(Clone, Debug)]
pub struct SparseLu {
    order: Vec<usize>,
    rows: Vec<Row>,
    lower: Vec<Cell>,
    upper: Vec<Cell>,
    /// One over each of D.
    per_pivots: Vec<f64>,
    /// For each row, the entries of J: their places, and their columns.
    entries: Vec<Vec<[usize; 2]>>,
    /// One row as it is worked on; zero between rows.
    spread: Vec<f64>,
    /// The multiplications that factorising takes.
    pub effort: usize,
}

/// The unknowns in order of elimination.
fn elimination_order(count: usize, entries: &[[usize; 2]]) -> Vec<usize> {
    let mut joined = vec![BTreeSet::new(); count];
    for &[row, column] in entries.iter().filter(|entry| entry[0] != entry[1]) {
        joined[row].insert(column);
        joined[column].insert(row);
    }
    let mut queue: BinaryHeap<_> =
        (0..count).map(|own| Reverse((joined[own].len(), own))).collect();
    let (mut order, mut is_done) = (Vec::with_capacity(count), vec![false; count]);
    while let Some(Reverse((degree, own))) = queue.pop() {
        if is_done[own] || degree != joined[own].len() {
            continue;
        }
        is_done[own] = true;
        let others: Vec<usize> = std::mem::take(&mut joined[own]).into_iter().collect();
        order.push(own);
        // Once all that are left are joined to one another, no order is better than the next.
        if order.len() + degree == count {
            order.extend(others);
            break;
        }
        for &other in &others {
            joined[other].remove(&own);
            joined[other].extend(others.iter().filter(|&&third| third != other));
            queue.push(Reverse((joined[other].len(), other)));
        }
    }
    order
}

impl SparseLu {
    /// `places` gives the row and the column of each entry of J.
    pub fn new(count: usize, places: &[[usize; 2]]) -> Self {
        let mut lu = Self {
            order: elimination_order(count, places),
            rows: vec![Row::default(); count],
            lower: Vec::new(),
            upper: Vec::new(),
            per_pivots: vec![0.0; count],
            entries: vec![Vec::new(); count],
            spread: vec![0.0; count],
            effort: places.len(),
        };
        for (place, &[row, column]) in places.iter().enumerate() {
            lu.entries[row].push([place, column]);
        }
        lu.lay_out_cells();
        lu
    }

    /// A row has a cell wherever J has an entry, or a row that is taken from it has a cell.
    fn lay_out_cells(&mut self) {
        let mut ranks = vec![0; self.order.len()];
        self.order.iter().enumerate().for_each(|(rank, &own)| ranks[own] = rank);
        let (mut last_row, mut waiting) = (vec![usize::MAX; ranks.len()], BinaryHeap::new());
        for &own in &self.order {
            let firsts = [self.lower.len(), self.upper.len()];
            last_row[own] = own;
            let mut rank_if_new = |column: usize| {
                (std::mem::replace(&mut last_row[column], own) != own)
                    .then(|| Reverse(ranks[column]))
            };
            waiting.extend(self.entries[own].iter().filter_map(|entry| rank_if_new(entry[1])));
            while let Some(Reverse(rank)) = waiting.pop() {
                let cell = Cell { row: own as u32, column: self.order[rank] as u32, value: 0.0 };
                if rank > ranks[own] {
                    self.upper.push(cell);
                    continue;
                }
                let above = &self.upper[self.rows[self.order[rank]].upper.clone()];
                waiting.extend(above.iter().filter_map(|cell| rank_if_new(cell.column as usize)));
                self.effort += above.len() + 1;
                self.lower.push(cell);
            }
            self.rows[own] =
                Row { lower: firsts[0]..self.lower.len(), upper: firsts[1]..self.upper.len() };
        }
    }

    pub fn cell_count(&self) -> usize {
        self.lower.len() + self.rows.len() + self.upper.len()
    }

    /// False if a pivot vanishes.
    pub fn factorize(&mut self, jacobian: &[f64], gamma: f64) -> bool {
        let (spread, mut is_regular) = (&mut self.spread[..], true);
        for &own in &self.order {
            for &[place, column] in &self.entries[own] {
                spread[column] -= gamma * jacobian[place];
            }
            for cell in &mut self.lower[self.rows[own].lower.clone()] {
                let column = cell.column as usize;
                let factor = std::mem::take(&mut spread[column]);
                cell.value = factor * self.per_pivots[column];
                for above in &self.upper[self.rows[column].upper.clone()] {
                    spread[above.column as usize] -= factor * above.value;
                }
            }
            let pivot = 1.0 + std::mem::take(&mut spread[own]);
            is_regular &= pivot.abs() > 1e-8 && pivot.is_finite();
            let per_pivot = 1.0 / pivot;
            self.per_pivots[own] = per_pivot;
            for cell in &mut self.upper[self.rows[own].upper.clone()] {
                cell.value = per_pivot * std::mem::take(&mut spread[cell.column as usize]);
            }
        }
        is_regular
    }

    /// Replaces the right-hand side by the solution.
    #[inline]
    pub fn solve(&self, x: &mut [f64]) {
        let take = |x: &mut [f64], cell: &Cell| {
            x[cell.row as usize] -= cell.value * x[cell.column as usize]
        };
        self.lower.iter().for_each(|cell| take(x, cell));
        x.iter_mut().zip(&self.per_pivots).for_each(|(x, per_pivot)| *x *= per_pivot);
        self.upper.iter().rev().for_each(|cell| take(x, cell));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};

    #[test]
    fn it_agrees_with_a_dense_solution() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for count in 1..40 {
            let mut place = || random.random_range(0..count);
            let entries: Vec<[usize; 2]> = (0..3 * count).map(|_| [place(), place()]).collect();
            let values: Vec<f64> = entries.iter().map(|_| random.random_range(-1.0..1.0)).collect();
            let mut whole = DMatrix::<f64>::identity(count, count);
            entries
                .iter()
                .zip(&values)
                .for_each(|(at, value)| whole[(at[0], at[1])] -= 0.3 * value);
            let given = DVector::from_fn(count, |_, _| random.random_range(-1.0..1.0));
            let (mut lu, mut found) = (SparseLu::new(count, &entries), given.clone());
            assert!(lu.factorize(&values, 0.3));
            lu.solve(found.as_mut_slice());
            assert!((whole * found - given).amax() < 1e-12);
        }
    }

    #[test]
    fn a_star_has_no_fill() {
        let entries: Vec<[usize; 2]> = (1..500).flat_map(|tip| [[0, tip], [tip, 0]]).collect();
        assert_eq!(SparseLu::new(500, &entries).cell_count(), 500 + entries.len());
    }
}
