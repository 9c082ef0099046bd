//! One design, and how designs are ranked.

use std::cmp::Ordering;

#[derive(Clone, Debug)]
pub struct Design {
    /// Each varied parameter's share of the way from its lower to its upper bound.
    pub place: Vec<f64>,
    /// The objectives, signed so that less is better.
    pub costs: Vec<f64>,
    /// Each requirement's margin over its typical size.
    pub margins: Vec<f64>,
    /// 0 if it is feasible; infinite if it cannot be computed.
    pub violation: f64,
    /// In the log of the search.
    pub row: usize,
}

/// The indices of the costs that count.
pub type Aim<'a> = &'a [usize];

impl Design {
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }

    /// Deb's rules: the less infeasible wins, and between feasible designs every cost must agree.
    pub fn is_as_good_as(&self, other: &Design, aim: Aim) -> bool {
        match self.is_feasible() && other.is_feasible() {
            true => aim.iter().all(|&cost| self.costs[cost] <= other.costs[cost]),
            false => self.violation <= other.violation,
        }
    }

    /// The better first, by one cost.
    pub fn compare(&self, other: &Design, cost: usize) -> Ordering {
        let by_cost = || self.costs[cost].total_cmp(&other.costs[cost]);
        self.violation.total_cmp(&other.violation).then_with(by_cost)
    }
}

/// Splits off the designs that no other beats, each once.
pub fn split_front(mut designs: Vec<Design>, aim: Aim) -> (Vec<Design>, Vec<Design>) {
    // In this order a design can be beaten only by an earlier one.
    let order = |a: &Design, b: &Design| {
        aim.iter().fold(Ordering::Equal, |order, &cost| order.then_with(|| a.compare(b, cost)))
    };
    designs.sort_by(order);
    let (mut front, mut rest) = (Vec::<Design>::new(), Vec::new());
    for design in designs {
        let beaten = front.iter().rev().any(|leader| leader.is_as_good_as(&design, aim));
        if beaten { &mut rest } else { &mut front }.push(design);
    }
    (front, rest)
}

/// Drops from a front, one at a time, the design whose neighbours are nearest. The ends stay.
pub fn thin(front: &mut Vec<Design>, aim: Aim, size: usize) {
    while front.len() > size {
        let mut room = vec![0.0; front.len()];
        for &cost in aim {
            let value = |index: usize| front[index].costs[cost];
            let mut order: Vec<usize> = (0..front.len()).collect();
            order.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
            let (first, last) = (order[0], order[order.len() - 1]);
            let span = (value(last) - value(first)).max(f64::MIN_POSITIVE);
            for three in order.windows(3) {
                room[three[1]] += (value(three[2]) - value(three[0])) / span;
            }
            (room[first], room[last]) = (f64::INFINITY, f64::INFINITY);
        }
        let tightest = (0..room.len()).min_by(|&a, &b| room[a].total_cmp(&room[b]));
        front.remove(tightest.unwrap_or(0));
    }
}

/// The best `size` designs, front by front.
pub fn select(mut designs: Vec<Design>, aim: Aim, size: usize) -> Vec<Design> {
    let mut chosen = Vec::new();
    while chosen.len() < size && !designs.is_empty() {
        let (mut front, rest) = split_front(designs, aim);
        thin(&mut front, aim, size - chosen.len());
        chosen.append(&mut front);
        designs = rest;
    }
    chosen
}

/// Each cost's least and greatest value.
pub fn cost_ranges(designs: &[Design]) -> Vec<[f64; 2]> {
    let range = |cost: usize| {
        let values = designs.iter().map(|design| design.costs[cost]);
        values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    };
    (0..designs.first().map_or(0, |design| design.costs.len())).map(range).collect()
}
