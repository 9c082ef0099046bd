//! The factors of `I - γ J`, for a sparse J whose pattern never changes.
//!
//! The order of elimination is chosen once, by least degree, and the pivots are the diagonal's. That
//! suits a machine, whose parts pass power both ways. Should a pivot vanish, a shorter step restores it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// A row of the factors, whose cells run from `begin` to `end` in the order of elimination.
#[derive(Clone, Copy, Debug)]
struct Row {
    own: usize,
    begin: usize,
    diagonal: usize,
    end: usize,
}

#[derive(Clone, Debug)]
pub struct SparseLu {
    rows: Vec<Row>,
    /// Each unknown's place in `rows`.
    ranks: Vec<usize>,
    /// Each cell's column and value. The diagonal holds one over the pivot.
    cells: Vec<(usize, f64)>,
    /// The cell of each entry of J.
    homes: Vec<usize>,
    spread: Vec<f64>,
    /// The multiplications that factorising takes.
    pub effort: usize,
}

/// The unknowns in order of elimination, each with those that it is then still joined to.
fn eliminate(count: usize, entries: &[[usize; 2]]) -> Vec<(usize, Vec<usize>)> {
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
        // Once all that are left are joined to one another, no order is better than the next.
        if order.len() + 1 + degree == count {
            let rest = [&[own], &others[..]].concat();
            order.extend((0..rest.len()).map(|place| (rest[place], rest[place + 1..].to_vec())));
            break;
        }
        for &other in &others {
            joined[other].remove(&own);
            joined[other].extend(others.iter().filter(|&&third| third != other));
            queue.push(Reverse((joined[other].len(), other)));
        }
        order.push((own, others));
    }
    order
}

impl SparseLu {
    /// `entries` gives the row and the column of each entry of J.
    pub fn new(count: usize, entries: &[[usize; 2]]) -> Self {
        let order = eliminate(count, entries);
        let (mut ranks, mut earlier) = (vec![0; count], vec![Vec::new(); count]);
        for (rank, (own, later)) in order.iter().enumerate() {
            ranks[*own] = rank;
            later.iter().for_each(|&other| earlier[other].push(*own));
        }
        let effort = order.iter().map(|own| (own.1.len() + 1).pow(2)).sum();
        let (mut rows, mut cells) = (Vec::with_capacity(count), Vec::new());
        for (own, mut later) in order {
            later.sort_unstable_by_key(|&other| ranks[other]);
            let (begin, diagonal) = (cells.len(), cells.len() + earlier[own].len());
            cells.extend(
                earlier[own].iter().chain([&own]).chain(&later).map(|&column| (column, 0.0)),
            );
            rows.push(Row { own, begin, diagonal, end: cells.len() });
        }
        let home = |&[row, column]: &[usize; 2]| {
            let Row { begin, end, .. } = rows[ranks[row]];
            begin + cells[begin..end].partition_point(|cell| ranks[cell.0] < ranks[column])
        };
        let homes = entries.iter().map(home).collect();
        Self { rows, ranks, cells, homes, spread: vec![0.0; count], effort }
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// False if a pivot vanishes.
    pub fn factorize(&mut self, jacobian: &[f64], gamma: f64) -> bool {
        self.cells.iter_mut().for_each(|cell| cell.1 = 0.0);
        self.homes
            .iter()
            .zip(jacobian)
            .for_each(|(&home, entry)| self.cells[home].1 -= gamma * entry);
        for row in &self.rows {
            let (done, own) = self.cells[..row.end].split_at_mut(row.begin);
            own.iter().for_each(|&(column, value)| self.spread[column] = value);
            for &(column, _) in &own[..row.diagonal - row.begin] {
                let above = self.rows[self.ranks[column]];
                let factor = self.spread[column] * done[above.diagonal].1;
                self.spread[column] = factor;
                if factor != 0.0 {
                    for &(later, value) in &done[above.diagonal + 1..above.end] {
                        self.spread[later] -= factor * value;
                    }
                }
            }
            let pivot = 1.0 + self.spread[row.own];
            if !(pivot.abs() > 1e-8 && pivot.is_finite()) {
                return false;
            }
            self.spread[row.own] = 1.0 / pivot;
            own.iter_mut().for_each(|cell| cell.1 = self.spread[cell.0]);
        }
        true
    }

    /// Replaces the right-hand side by the solution.
    #[inline]
    pub fn solve(&self, x: &mut [f64]) {
        let less = |x: &[f64], own: usize, cells: &[(usize, f64)]| {
            cells.iter().fold(x[own], |rest, cell| rest - cell.1 * x[cell.0])
        };
        for row in &self.rows {
            x[row.own] = less(x, row.own, &self.cells[row.begin..row.diagonal]);
        }
        for row in self.rows.iter().rev() {
            x[row.own] = less(x, row.own, &self.cells[row.diagonal + 1..row.end])
                * self.cells[row.diagonal].1;
        }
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
