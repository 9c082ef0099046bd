//! Seeded random linkages: a crank, then dyads, sliders and class III groups hung on what is there.

use crate::common::*;
use hydrolink::Results;
use num_complex::Complex64 as Vec2;
use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

const CASES: u64 = 60;

/// All places are in one frame, as if copied from a drawing.
#[derive(Clone, Default)]
pub struct Drawing {
    pub places: Vec<Vec2>,
    /// The ground first; each is a list of points.
    pub bodies: Vec<Vec<usize>>,
    /// The sliding point, and the guide's two.
    pub sliders: Vec<[usize; 3]>,
}

impl Drawing {
    pub fn point(&mut self, random: &mut ChaCha8Rng, holder: Option<usize>) -> usize {
        self.places.push(Vec2::new(random.random_range(-1.0..1.0), random.random_range(-1.0..1.0)));
        holder.into_iter().for_each(|body| self.bodies[body].push(self.places.len() - 1));
        self.places.len() - 1
    }

    pub fn random(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut drawing = Self { bodies: vec![vec![]], ..Self::default() };
        let pivot = drawing.point(random, Some(0));
        drawing.bodies.push(vec![pivot]);
        for _ in 0..random.random_range(1..4) {
            drawing.add_group(random);
        }
        drawing
    }

    /// One that adds no freedom, between the newest body and an older one.
    pub fn add_group(&mut self, random: &mut ChaCha8Rng) {
        let (newest, older) =
            (self.bodies.len() - 1, random.random_range(0..self.bodies.len() - 1));
        // Now and then the group hangs on a pin that is already there.
        let shared = self.bodies[newest].last().copied().filter(|point| {
            newest > 1 && !self.bodies[older].contains(point) && random.random_bool(0.3)
        });
        let a = shared.unwrap_or_else(|| self.point(random, Some(newest)));
        let (b, joint) = (self.point(random, Some(older)), self.point(random, None));
        self.bodies.push(vec![a, joint]);
        match random.random_range(0..4) {
            0 => {
                let end = self.point(random, Some(older));
                self.places[end] = (self.places[b] + self.places[joint]) / 2.0;
                self.sliders.push([joint, b, end]);
            }
            1 => {
                let [c, second, third] =
                    [Some(0), None, None].map(|holder| self.point(random, holder));
                self.bodies.extend([vec![b, second], vec![c, third], vec![joint, second, third]]);
            }
            _ => self.bodies.push(vec![b, joint]),
        }
    }

    /// `mixed` may reorder the entries of a table.
    pub fn tables(
        &self,
        shift: Vec2,
        mixed: &mut dyn FnMut(Vec<String>) -> Vec<String>,
    ) -> Vec<String> {
        let place = |&point: &usize| {
            format!(
                "p{point} = [{:?}, {:?}]",
                (self.places[point] + shift).re,
                (self.places[point] + shift).im
            )
        };

        let mut tables = vec![format!(
            "[ground]\n{}",
            mixed(self.bodies[0].iter().map(place).collect()).join("\n")
        )];
        for (index, points) in self.bodies.iter().enumerate().skip(1) {
            tables.push(format!(
                "[body.b{index}]\npoints = {{ {} }}\nmass = {index}\ninertia = 0.1",
                mixed(points.iter().map(place).collect()).join(", ")
            ));
        }
        tables.extend(self.sliders.iter().map(|[point, a, b]| {
            format!("[slider.s{point}]\npoint = 'p{point}'\nguide = ['p{a}', 'p{b}']")
        }));
        tables
    }

    fn run(&self, shift: Vec2, order: Option<u64>) -> Option<Results> {
        let mut shuffler = order.map(ChaCha8Rng::seed_from_u64);
        let mut mixed = |mut items: Vec<String>| {
            shuffler.iter_mut().for_each(|random| items.shuffle(random));
            items
        };
        let mut tables = self.tables(shift, &mut mixed);
        tables.push("[mechanism.m]\ncoordinate = 'b1'\nvelocity = 0.1\n[simulation]\nduration = 0.5\nsample = 0.002\nrtol = 1e-10".into());
        over("", &mixed(tables).join("\n"))
            .run()
            .inspect_err(|error| assert!(error.to_string().contains("singular"), "{error}"))
            .ok()
    }
}

fn vectors(results: &Results, stem: &str, [x, y]: [&str; 2]) -> Vec<Vec2> {
    let [x, y] = [x, y].map(|axis| results.channel(&format!("{stem}.{axis}")).unwrap());
    x.iter().zip(y).map(|(&x, &y)| Vec2::new(x, y)).collect()
}

/// The seeds that assemble. Some run into a dead point; what they computed must be right too.
fn each_run(mut check: impl FnMut(u64, &Drawing, &Results)) {
    let mut complete = 0;
    for seed in 0..CASES {
        let drawing = Drawing::random(seed);
        if let Some(results) = drawing.run(Vec2::ZERO, None) {
            assert!(
                results.is_complete() || results.status().contains("dead point"),
                "{seed}: {}",
                results.status()
            );
            complete += u64::from(results.is_complete());
            check(seed, &drawing, &results);
        }
    }
    assert!(complete > CASES / 4, "only {complete} runs were complete");
}

/// Also that the branch holds, and the energy is kept.
pub fn assert_loops_close(seed: u64, drawing: &Drawing, results: &Results) {
    let path = |point: usize| vectors(results, &format!("p{point}"), ["x", "y"]);
    for (index, points) in drawing.bodies.iter().enumerate().skip(1) {
        let angles = results.channel(&format!("b{index}.angle")).unwrap();
        assert!(angles[0].abs() < 1e-9, "{seed}: the drawn assembly was not taken");
        assert!(angles.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.2), "{seed}: a jump");
        for &point in &points[1..] {
            let drawn = drawing.places[point] - drawing.places[points[0]];
            let mut samples = path(point).into_iter().zip(path(points[0])).zip(angles);
            assert!(
                samples.all(|((there, here), &angle)| (there - here - Vec2::cis(angle) * drawn)
                    .norm()
                    < 1e-10),
                "{seed}"
            );
        }
    }
    for &[point, a, b] in &drawing.sliders {
        let mut samples = path(point).into_iter().zip(path(a)).zip(path(b));
        assert!(
            samples.all(|((point, a), b)| ((point - a) * (b - a).conj()).im.abs() < 1e-10),
            "{seed}"
        );
    }
    let drift = largest(results.channel("energy.residual").unwrap())
        / ["kinetic", "dissipated"]
            .map(|kind| largest(results.channel(&format!("energy.{kind}")).unwrap()))
            .into_iter()
            .fold(1e-6, f64::max);
    assert!(drift < if results.is_complete() { 1e-6 } else { 1e-3 }, "{seed}: {drift}");
}

/// Newton's law, and Euler's unless pins put torques on the bodies.
pub fn assert_bodies_balance(seed: u64, drawing: &Drawing, results: &Results, with_moments: bool) {
    // A guide also takes its slider's force, which is at no named point of its own.
    let guides =
        |points: &Vec<usize>| drawing.sliders.iter().any(|slider| points.contains(&slider[1]));
    for (index, points) in drawing.bodies.iter().enumerate().skip(1).filter(|body| !guides(body.1))
    {
        let each = |stem: &str, axes| {
            points
                .iter()
                .map(|point| vectors(results, &format!("{stem}p{point}"), axes))
                .collect::<Vec<_>>()
        };
        let (places, accelerations, forces) = (
            each("", ["x", "y"]),
            each("", ["ax", "ay"]),
            each(&format!("b{index}."), ["fx", "fy"]),
        );
        for (row, alpha) in results.channel(&format!("b{index}.alpha")).unwrap().iter().enumerate()
        {
            let sum = |all: &[Vec<Vec2>]| all.iter().map(|one| one[row]).sum::<Vec2>();
            let (centre, scale) = (
                sum(&places) / points.len() as f64,
                forces.iter().map(|force| force[row].norm()).sum::<f64>() + 1.0,
            );
            let inertial = (sum(&accelerations) / points.len() as f64 + Vec2::new(0.0, 9.80665))
                * index as f64;
            let moment: f64 = places
                .iter()
                .zip(&forces)
                .map(|(place, force)| ((place[row] - centre).conj() * force[row]).im)
                .sum();
            assert!(
                (sum(&forces) - inertial).norm() < 1e-6 * scale
                    && (!with_moments || (moment - 0.1 * alpha).abs() < 1e-6 * scale),
                "{seed}, body {index}, row {row}"
            );
        }
    }
}

#[test]
fn loops_close_the_branch_holds_and_energy_is_kept() {
    each_run(assert_loops_close);
}

#[test]
fn each_body_obeys_newton_and_euler() {
    each_run(|seed, drawing, results| assert_bodies_balance(seed, drawing, results, true));
}

#[test]
fn the_origin_and_the_order_of_the_file_change_nothing() {
    each_run(|seed, drawing, results| {
        let other = drawing.run(Vec2::new(37.0, -11.0), Some(seed)).unwrap();
        assert_eq!(other.is_complete(), results.is_complete(), "{seed}");
        for channel in ["m.position", "m.reduced_mass", "b1.p0.force"]
            .into_iter()
            .filter(|_| results.is_complete())
        {
            assert!(
                error(other.channel(channel).unwrap(), results.channel(channel).unwrap()) < 1e-5,
                "{seed}: {channel}"
            );
        }
    });
}
