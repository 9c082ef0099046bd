//! Linear conditions on the speeds or the accelerations, met with the least change (Gauss's principle).
//!
//! All is in coordinates in which the mass matrix is the identity: with `M = L Lᵀ`, a seat's row `G`
//! becomes `L⁻¹ G`, a speed `Lᵀ q'` and a force `L⁻¹ Q`. A lock wants `row · x + offset = 0`, and
//! pushes along its row, within its bounds.

use crate::quantity::linear::{Lu, dot};

/// A row of which less than this is new depends on those before it.
const DEPENDENT: f64 = 1e-7;
/// Where several locks hold one motion, a slight give shares the load: stops and drives take it
/// first, and dry friction takes it in proportion to what each can hold.
const GIVE: [f64; 2] = [1e-13, 1e-9];

#[derive(Clone, Copy, Debug)]
pub struct Lock {
    pub seat: usize,
    /// Its row's length, by which the row and all below are scaled.
    pub norm: f64,
    pub offset: f64,
    bounds: [f64; 2],
    /// After `share`: its push, and `row · x + offset`, which is not 0 where it gives way.
    pub push: f64,
    pub slip: f64,
    is_at_bound: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Locks {
    pub list: Vec<Lock>,
    rows: Vec<f64>,
    /// The rows that are enforced, made square to one another.
    basis: Vec<f64>,
    /// After `change_for`.
    pub change: Vec<f64>,
    direction: Vec<f64>,
    free: Vec<usize>,
    step: Vec<f64>,
    matrix: Lu,
}

impl Lock {
    /// In the seat's own unit.
    pub fn force(&self) -> f64 {
        if self.norm > 0.0 { self.push / self.norm } else { 0.0 }
    }

    /// How much more it could push, either way.
    pub fn margin(&self) -> f64 {
        match self.norm > 0.0 {
            true => (self.push - self.bounds[0]).min(self.bounds[1] - self.push),
            false => f64::INFINITY,
        }
    }

    /// The most that its friction gives; 0 for a stop or a drive.
    pub fn grip(&self) -> f64 {
        if (self.bounds[1] - self.bounds[0]).is_finite() { self.bounds[1] } else { 0.0 }
    }
}

impl Locks {
    pub fn clear(&mut self) {
        self.list.clear();
        self.rows.clear();
        self.basis.clear();
    }

    pub fn add(&mut self, seat: usize, row: &[f64], offset: f64, bounds: [f64; 2]) {
        let norm = dot(row, row).sqrt();
        let (per_norm, bounds) =
            if norm > 0.0 { (1.0 / norm, bounds.map(|end| end * norm)) } else { (0.0, [0.0; 2]) };
        self.rows.extend(row.iter().map(|cell| cell * per_norm));
        let offset = offset * per_norm;
        self.list.push(Lock {
            seat,
            norm,
            offset,
            bounds,
            push: 0.0,
            slip: 0.0,
            is_at_bound: false,
        });
    }

    fn row(&self, index: usize, size: usize) -> &[f64] {
        &self.rows[index * size..][..size]
    }

    /// Finds the least change of `x` that meets one lock and leaves those already enforced as they
    /// are. False if they fix it.
    pub fn change_for(&mut self, index: usize, x: &[f64]) -> bool {
        let (size, direction) = (x.len(), &mut self.direction);
        let row = &self.rows[index * size..][..size];
        direction.clear();
        direction.extend_from_slice(row);
        // A second pass removes what rounding leaves.
        for known in self.basis.chunks_exact(size).chain(self.basis.chunks_exact(size)) {
            let part = dot(known, direction);
            direction.iter_mut().zip(known).for_each(|(own, known)| *own -= part * known);
        }
        let new = dot(direction, direction).sqrt();
        if new <= DEPENDENT {
            return false;
        }
        let miss = (dot(row, x) + self.list[index].offset) / new;
        direction.iter_mut().for_each(|own| *own /= new);
        self.change.clear();
        self.change.extend(direction.iter().map(|own| -miss * own));
        true
    }

    /// After `change_for`.
    pub fn enforce(&mut self, x: &mut [f64]) {
        x.iter_mut().zip(&self.change).for_each(|(x, change)| *x += change);
        self.basis.extend_from_slice(&self.direction);
    }

    /// Meets every lock in turn, whatever push that takes. Afterwards each wants just what it has.
    pub fn enforce_all(&mut self, x: &mut [f64]) {
        for index in 0..self.list.len() {
            if self.change_for(index, x) {
                self.enforce(x);
            }
        }
        for index in 0..self.list.len() {
            self.list[index].offset = -dot(self.row(index, x.len()), x);
        }
    }

    /// Finds the pushes within their bounds for which each lock is either met, or gives way at its
    /// bound, and adds them to `x`. That is a convex quadratic programme, solved by an active set.
    pub fn share(&mut self, x: &mut [f64]) {
        let firmest = self.list.iter().map(Lock::grip).fold(0.0, f64::max);
        let give =
            |lock: &Lock| if lock.grip() > 0.0 { GIVE[1] * firmest / lock.grip() } else { GIVE[0] };
        let offsets = self.list.iter().map(|lock| lock.offset.abs());
        let rounding = 1e-14 * offsets.fold(dot(x, x).sqrt(), f64::max);
        for lock in &mut self.list {
            (lock.push, lock.is_at_bound) = (0.0, lock.bounds[0] == lock.bounds[1]);
        }
        for _ in 0..10 + 6 * self.list.len() {
            let is_blocked = self.step_free_pushes(x, &give);
            self.measure_slips(x);
            if is_blocked {
                continue;
            }
            // A lock at its bound is freed if it would rather push less.
            let relief = |lock: &Lock| match lock.is_at_bound && lock.bounds[0] < lock.bounds[1] {
                true => {
                    (lock.slip + give(lock) * lock.push)
                        * if lock.push == lock.bounds[1] { 1.0 } else { -1.0 }
                }
                false => 0.0,
            };
            let keenest = self.list.iter_mut().max_by(|a, b| relief(a).total_cmp(&relief(b)));
            match keenest {
                Some(lock) if relief(lock) > rounding => lock.is_at_bound = false,
                _ => break,
            }
        }
    }

    fn measure_slips(&mut self, x: &[f64]) {
        for (lock, row) in self.list.iter_mut().zip(self.rows.chunks_exact(x.len())) {
            lock.slip = dot(row, x) + lock.offset;
        }
    }

    /// Moves the free pushes towards what would meet their locks. Returns whether one met its bound.
    fn step_free_pushes(&mut self, x: &mut [f64], give: &impl Fn(&Lock) -> f64) -> bool {
        let Self { list, rows, free, step, matrix, .. } = self;
        let size = x.len();
        let row = |index: usize| &rows[index * size..][..size];
        free.clear();
        free.extend((0..list.len()).filter(|&index| !list[index].is_at_bound));
        step.clear();
        matrix.reset(free.len());
        for (place, &own) in free.iter().enumerate() {
            for (column, &other) in free.iter().enumerate() {
                *matrix.cell(place, column) = dot(row(own), row(other));
            }
            *matrix.cell(place, place) += give(&list[own]);
            step.push(-dot(row(own), x) - list[own].offset - give(&list[own]) * list[own].push);
        }
        matrix.factorize(0.0);
        matrix.solve(step);
        let (mut share, mut blocked) = (1.0, None);
        for (&own, &step) in free.iter().zip(&*step) {
            let bound = list[own].bounds[usize::from(step > 0.0)];
            if (bound - list[own].push).abs() < share * step.abs() {
                (share, blocked) = ((bound - list[own].push) / step, Some((own, bound)));
            }
        }
        for (&own, step) in free.iter().zip(&*step) {
            list[own].push += share * step;
            x.iter_mut().zip(row(own)).for_each(|(x, cell)| *x += share * step * cell);
        }
        if let Some((own, bound)) = blocked {
            (list[own].push, list[own].is_at_bound) = (bound, true);
        }
        blocked.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    /// The conditions below are enough for the optimum of a convex programme.
    #[test]
    fn every_lock_is_met_or_gives_way_at_its_bound() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        for case in 0..2000 {
            let (size, count) = (random.random_range(1..6), random.random_range(1..14));
            let mut vector =
                || (0..size).map(|_| random.random_range(-1.0..1.0)).collect::<Vec<f64>>();
            let (mut x, mut rows): (_, Vec<_>) = (vector(), (0..count).map(|_| vector()).collect());
            let mut locks = Locks::default();
            for seat in 0..count {
                if seat > 0 && random.random_bool(0.4) {
                    rows[seat] =
                        rows[random.random_range(0..seat)].iter().map(|cell| -2.0 * cell).collect();
                }
                let grip = 10f64.powf(random.random_range(-4.0..0.0));
                let low = if random.random_bool(0.2) { f64::NEG_INFINITY } else { -grip };
                locks.add(seat, &rows[seat], 0.0, [low, grip]);
            }
            locks.share(&mut x);
            for lock in &locks.list {
                assert!(lock.margin() >= 0.0, "case {case}: {lock:?}");
                let bound = lock.bounds[usize::from(lock.slip < 0.0)];
                assert!(lock.slip.abs() < 1e-8 || lock.push == bound, "case {case}: {lock:?}");
            }
        }
    }
}
