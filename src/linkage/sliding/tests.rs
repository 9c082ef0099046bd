//! Every closed form against Newton's method on the same loops, in seeded random places.

use crate::linkage::group::Solver;
use crate::linkage::*;
use crate::quantity::Jet;
use Pair::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// How one body is joined to another.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Pair {
    Pinned,
    /// It is a block on the other's guide.
    Slides,
    /// The other is a block on its guide.
    Guides,
    /// One of its points runs on the other's guide.
    Rolls,
    /// A point of the other runs on its guide.
    Slotted,
    /// By the cylinder that is the coordinate.
    Ram,
}

type Join = (usize, Pair, usize);

/// A four-bar of the bodies 1 to 3, for a dyad to hang on.
const FOUR_BAR: [Join; 4] =
    [(1, Pinned, GROUND), (2, Pinned, 1), (3, Pinned, 2), (3, Pinned, GROUND)];

/// One pose, with each body in a frame of its own.
struct Drawing {
    parts: Parts,
    places: Vec<Vec2>,
    frames: Vec<(Vec2, Vec2)>,
    random: ChaCha8Rng,
}

impl Drawing {
    fn anywhere(&mut self) -> Vec2 {
        Vec2::new(self.random.random_range(-1.0..1.0), self.random.random_range(-1.0..1.0))
    }

    fn point_at(&mut self, place: Vec2, holders: &[usize]) -> usize {
        let (point, mut holders) = (self.places.len(), holders.to_vec());
        holders.sort_unstable();
        for &body in &holders {
            let (centre, turn) = self.frames[body];
            self.parts.bodies[body].points.push((point, (place - centre) * turn.conj()));
        }
        self.parts.points.push(Point::new(format!("p{point}"), holders));
        self.places.push(place);
        point
    }

    fn point(&mut self, holders: &[usize]) -> usize {
        let place = self.anywhere();
        self.point_at(place, holders)
    }

    /// A new point of a body, or half of the time a pin that it has and `other` has not.
    fn point_or_pin(&mut self, body: usize, other: usize) -> usize {
        let is_fit = |point: &Point| {
            point.holders.len() > 1
                && point.holders.contains(&body)
                && !point.holders.contains(&other)
        };
        match self.parts.points.iter().rposition(is_fit) {
            Some(pin) if self.random.random_bool(0.5) => pin,
            _ => self.point(&[body]),
        }
    }

    fn add_slider(&mut self, rider: usize, guide: usize, is_block: bool) {
        let point = if is_block { self.point_or_pin(rider, guide) } else { self.point(&[rider]) };
        let line = if is_block { self.frames[rider].1 } else { Vec2::cis(self.anywhere().arg()) };
        let ends = [-0.3, 0.5].map(|way| self.point_at(self.places[point] + line * way, &[guide]));
        let direction = line * self.frames[guide].1.conj();
        let block = is_block.then_some((rider, direction));
        self.parts.sliders.push(Slider { name: "s".into(), point, guide, ends, direction, block });
    }

    /// Without a ram, the coordinate is the first body's angle. `None` if it is singular there.
    fn linkage(joins: &[Join], seed: u64) -> Option<Linkage> {
        let mut drawing = Drawing {
            parts: Parts::default(),
            places: Vec::new(),
            frames: vec![(Vec2::ZERO, Vec2::ONE)],
            random: ChaCha8Rng::seed_from_u64(seed),
        };
        let count = joins.iter().map(|join| join.0.max(join.2)).max()? + 1;
        drawing.parts.bodies = vec![Body::default(); count];
        for body in 1..count {
            let frame = (drawing.anywhere(), Vec2::cis(drawing.anywhere().arg()));
            drawing.frames.push(frame);
            drawing.point(&[body]);
        }
        for &(own, _, other) in joins.iter().filter(|join| join.1 == Pinned) {
            drawing.point(&[own, other]);
        }
        let (mut coordinate, mut at) = (Coordinate::Angle(1), drawing.frames[1].1.arg());
        for &(own, pair, other) in joins {
            match pair {
                Pinned => {}
                Slides | Rolls => drawing.add_slider(own, other, pair == Slides),
                Guides | Slotted => drawing.add_slider(other, own, pair == Guides),
                Ram => {
                    let ends = [drawing.point(&[other]), drawing.point_or_pin(own, other)];
                    let (name, halves) = ("ram".into(), Default::default());
                    let strut = Strut { name, ends, count: 1.0, halves, is_sprung: false };
                    drawing.parts.struts.push(strut);
                    coordinate = Coordinate::Length(0);
                    at = length(drawing.places[ends[1]] - drawing.places[ends[0]]);
                }
            }
        }
        let places = drawing.places.iter().copied().enumerate();
        let points = places.filter(|own| !drawing.parts.is_fixed(own.0)).collect();
        let sketch = Sketch::new(vec![at], points);
        let spec = MechanismSpec { name: "m".into(), coordinates: vec![coordinate], sketch };
        let linkage = Linkage::new(drawing.parts, vec![spec])
            .inspect_err(|fault| assert!(fault.0.cause.contains("singular"), "{:?}", fault.0))
            .ok()?;
        assert!(linkage.mechanisms[0].assembly.cost < 1e-16, "{joins:?}, seed {seed}");
        Some(linkage)
    }
}

/// Every point's and body's place, with both derivatives.
fn jets(motion: &Motion) -> Vec<Jet<Vec2>> {
    let turns = motion.poses.iter().map(|pose| pose.carry(&Jet::default(), Vec2::ONE));
    let centres = motion.poses.iter().map(|pose| pose.centre);
    motion.points.iter().copied().chain(centres).chain(turns).collect()
}

/// False if a group is too near to singular there for Newton's method to be the judge.
fn agrees_at(linkage: &Linkage, position: f64, what: &str) -> bool {
    let (parts, mut motion) = (&linkage.parts, Motion::new(&linkage.parts));
    let groups = &linkage.mechanisms[0].groups;
    assert!(groups.iter().all(|group| !matches!(group.solver, Solver::Loops(_))), "{what}");
    if Track::new(linkage, 0, &mut motion).place(&mut motion, position).is_err() {
        return false;
    }
    let guess = |body: usize| {
        let pose = &motion.poses[body];
        [pose.centre.value.re + 2e-3, pose.centre.value.im - 1e-3, pose.turn.arg() + 1e-3]
    };
    let mut newton = Motion::new(parts);
    for group in groups {
        let clearance =
            group.clearance(parts, &mut motion.clone(), &[crate::linkage::Seed::unit(position)]);
        if clearance.abs() < 0.1 {
            return false;
        }
        let is_solved = match &group.solver {
            Solver::Sliding(_, loops) => {
                loops.solve(parts, &mut newton, &[crate::linkage::Seed::unit(position)], &guess, 50)
            }
            _ => group.solve(
                parts,
                &mut newton,
                &[crate::linkage::Seed::unit(position)],
                clearance,
                &guess,
            ),
        };
        assert!(is_solved, "{what}");
    }
    for (found, wanted) in jets(&motion).into_iter().zip(jets(&newton)) {
        let parts = |jet: Jet<Vec2>| [jet.value, jet.first, jet.second];
        for (found, wanted) in parts(found).into_iter().zip(parts(wanted)) {
            let slack = 1e-9 * (1.0 + length(wanted));
            assert!(length(found - wanted) < slack, "{what}: {found}, against {wanted}");
        }
    }
    true
}

fn compare(joins: &[Join]) {
    let mut compared = 0;
    for seed in 0..40 {
        let Some(linkage) = Drawing::linkage(joins, seed) else { continue };
        for step in [-0.1, 0.0, 0.05] {
            let position = linkage.mechanisms[0].sketch.at[0] + step;
            compared += u32::from(agrees_at(&linkage, position, &format!("{joins:?}, {seed}")));
        }
    }
    assert!(compared > 40, "{joins:?}: only {compared} positions were fit to compare");
}

#[test]
fn dyads_of_two_bodies_equal_newtons_method() {
    let pairs = [Pinned, Slides, Guides];
    for code in 1..27 {
        let [first, middle, last] = [1, 3, 9].map(|digit| pairs[code / digit % 3]);
        // Three sliders leave a freedom, and so do two on which one block lies, being parallel.
        let is_loose = ![first, middle, last].contains(&Pinned)
            || [first, middle] == [Slides, Slides]
            || [middle, last] == [Guides, Slides];
        if !is_loose {
            compare(&[&FOUR_BAR[..], &[(4, first, 2), (4, middle, 5), (5, last, 3)]].concat());
        }
    }
}

#[test]
fn dyads_whose_block_is_only_a_point_equal_newtons_method() {
    for held in [Pinned, Slides, Guides] {
        for guided in [Rolls, Slotted] {
            compare(&[&FOUR_BAR[..], &[(4, held, 2), (4, guided, 3)]].concat());
        }
    }
}

#[test]
fn dyads_on_a_guide_in_the_ground_equal_newtons_method() {
    compare(&[&FOUR_BAR[..], &[(4, Pinned, 2), (4, Pinned, 5), (5, Slides, GROUND)]].concat());
    compare(&[&FOUR_BAR[..], &[(4, Pinned, 2), (4, Rolls, GROUND)]].concat());
}

#[test]
fn sliders_that_the_coordinate_moves_equal_newtons_method() {
    let ram_on_slider = [(1, Slides, GROUND), (1, Ram, GROUND)];
    compare(&ram_on_slider);
    compare(&[&ram_on_slider[..], &[(2, Pinned, 1), (3, Pinned, 2), (3, Pinned, GROUND)]].concat());
    // A ladder, a bar on a peg, and a slider-crank, each moved by the angle of its bar.
    compare(&[(1, Rolls, GROUND), (1, Rolls, GROUND)]);
    compare(&[(1, Slotted, GROUND), (1, Rolls, GROUND)]);
    compare(&[(1, Pinned, 2), (2, Pinned, GROUND), (1, Rolls, GROUND)]);
}
