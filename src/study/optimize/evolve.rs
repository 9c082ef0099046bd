//! The global search: differential evolution, which with several costs is GDE3 (Kukkonen and
//! Lampinen). Random numbers are drawn on one thread, so the threads cannot change the result.

use super::design::{Aim, Design, cost_ranges, select};
use super::search::Search;
use crate::study::sampling::{Generator, Sampling};
use rand::RngExt;

/// A population has gathered when it spans this share of the bounds, or of its cost.
const GATHERED: f64 = 5e-3;
/// Generations in which no design is improved on.
const PATIENCE: usize = 20;

/// `known` and a Latin hypercube, `size` in all; the best first.
pub fn populate(
    search: &mut Search,
    mut known: Vec<Vec<f64>>,
    aim: Aim,
    size: usize,
    random: &mut Generator,
) -> Vec<Design> {
    let fresh = size.saturating_sub(known.len());
    let shares: Vec<Vec<f64>> =
        search.goal.vary.iter().map(|_| Sampling::Latin.shares(fresh, random)).collect();
    known.extend((0..fresh).map(|index| shares.iter().map(|column| column[index]).collect()));
    select(search.try_all(known), aim, size)
}

fn offspring(population: &[Design], parent: &Design, aim: Aim, random: &mut Generator) -> Vec<f64> {
    if parent.violation.is_infinite() && random.random_bool(0.5) {
        return parent.place.iter().map(|_| random.random()).collect();
    }
    let size = population.len();
    let one = random.random_range(0..size);
    let other = (one + random.random_range(1..size)) % size;
    let (weight, crossover) = (random.random_range(0.4..0.9), random.random_range(0.7..1.0));
    // Half explore, from any member; half move the parent towards one of the leaders.
    let (base, leader) = match (random.random_bool(0.5), aim.len()) {
        (true, _) => (&population[random.random_range(0..size)], None),
        (false, 1) => (parent, Some(&population[random.random_range(0..size.div_ceil(5))])),
        (false, _) => (parent, None),
    };
    let sure = random.random_range(0..parent.place.len());
    let share = |axis: usize| {
        let (own, from) = (parent.place[axis], base.place[axis]);
        if axis != sure && !random.random_bool(crossover) {
            return own;
        }
        let pull = leader.map_or(0.0, |leader| leader.place[axis] - from);
        let step = population[one].place[axis] - population[other].place[axis];
        let wanted = from + weight * (pull + step);
        let allowed = wanted.clamp(0.0, 1.0);
        // Optima often lie on a bound, but a population that has all fallen on one cannot leave it.
        if allowed == wanted || random.random_bool(0.2) { allowed } else { own.midpoint(allowed) }
    };
    (0..parent.place.len()).map(share).collect()
}

fn has_gathered(population: &[Design], aim: Aim) -> bool {
    let (best, worst) = (&population[0], &population[population.len() * 3 / 4]);
    let is_near = |design: &Design| {
        design.place.iter().zip(&best.place).all(|(a, b)| (a - b).abs() <= GATHERED)
    };
    let leaders = &population[..=population.len() * 3 / 4];
    let is_level = |[low, high]: [f64; 2]| high - low <= 0.01 * GATHERED * low.abs();
    leaders.iter().all(is_near)
        || worst.is_feasible() && aim.iter().all(|&cost| is_level(cost_ranges(leaders)[cost]))
}

/// Breeds until the population gathers or stalls, or only `reserve` of the budget is left.
pub fn evolve(
    search: &mut Search,
    mut population: Vec<Design>,
    aim: Aim,
    reserve: usize,
    random: &mut Generator,
) -> Vec<Design> {
    let (size, mut stalled) = (population.len(), 0);
    while size > 2
        && search.left() > reserve
        && stalled < PATIENCE
        && !has_gathered(&population, aim)
    {
        let places = population.iter().map(|parent| offspring(&population, parent, aim, random));
        let children = search.try_all(places.collect());
        stalled += 1;
        for (index, child) in children.into_iter().enumerate() {
            let parent_holds = population[index].is_as_good_as(&child, aim);
            if !parent_holds {
                stalled = 0;
            }
            if child.is_as_good_as(&population[index], aim) {
                population[index] = child;
            } else if !parent_holds {
                population.push(child);
            }
        }
        population = select(population, aim, size);
    }
    population
}
