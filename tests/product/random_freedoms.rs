//! Seeded random linkages of two to five freedoms. `HYDROLINK_LINKAGES=1000` tries more than the usual few.

use crate::common::*;
use crate::random_linkages::{Drawing, assert_bodies_balance, assert_loops_close};
use hydrolink::Results;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

struct Cylinder {
    name: String,
    stroke: [f64; 2],
    coulomb: f64,
}

#[derive(Default)]
struct Design {
    drawing: Drawing,
    tables: String,
    cylinders: Vec<Cylinder>,
    /// Two lists of coordinates for the one machine.
    lists: [Vec<String>; 2],
}

impl Design {
    /// A rough one has dry friction, stops within reach, and forces that swing.
    fn new(seed: u64, is_rough: bool) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut design = Self::default();
        design.drawing.bodies.push(Vec::new());
        for _ in 0..random.random_range(2..=5) {
            design.add_freedom(random, is_rough);
            if random.random_bool(0.35) {
                design.drawing.add_group(random);
            }
        }
        let drawing = &design.drawing;
        for (index, points) in drawing.bodies.iter().enumerate().skip(1).filter(|_| is_rough) {
            let [x, y] = [0; 2].map(|_| {
                format!(
                    "{{ amplitude = {}, frequency = {} }}",
                    random.random_range(0.0..60.0),
                    random.random_range(1.0..4.0)
                )
            });
            design.tables += &format!(
                "force.f{index} = {{ at = 'p{}', x = {x}, y = {y} }}\n",
                points[points.len() - 1]
            );
        }
        for point in (0..drawing.places.len()).filter(|_| is_rough && seed % 2 == 1) {
            if drawing.bodies.iter().filter(|points| points.contains(&point)).count() > 1 {
                design.tables += &format!(
                    "pin.p{point} = {{ diameter = {}, friction = 0.2 }}\n",
                    random.random_range(0.02..0.2)
                );
            }
        }
        design
    }

    /// A body that hangs on a pin of another, freely or on a cylinder, or that slides along it.
    fn add_freedom(&mut self, random: &mut ChaCha8Rng, is_rough: bool) {
        let drawing = &mut self.drawing;
        let (parent, own) = (random.random_range(0..drawing.bodies.len()), drawing.bodies.len());
        let (pin, foot) =
            (drawing.point(random, Some(parent)), drawing.point(random, Some(parent)));
        drawing.bodies.push(vec![pin]);
        let eye = drawing.point(random, Some(own));
        let mut names = [format!("b{own}"), format!("b{own}")];
        if random.random_bool(0.7) {
            let length = (drawing.places[eye] - drawing.places[foot]).norm();
            let [u, v] = [foot, eye].map(|end| drawing.places[end] - drawing.places[pin]);
            let lever = (u.conj() * v).im.abs() / length;
            let stroke = [-1.0, 1.0].map(|side| {
                if is_rough {
                    length + side * lever * random.random_range(0.01..0.1)
                } else {
                    length * 10f64.powf(side)
                }
            });
            let coulomb = if is_rough && random.random_bool(0.7) {
                random.random_range(1.0..100.0)
            } else {
                0.0
            };
            let name = format!("c{own}");
            self.tables += &format!(
                "cylinder.{name} = {{ from = 'p{foot}', to = 'p{eye}', bore = 0.05, length = {stroke:?}, friction.coulomb = {coulomb}, barrel = {{ mass = 0.5, centre = 0.1, inertia = 0.01 }} }}\n"
            );
            names[0].clone_from(&name);
            self.cylinders.push(Cylinder { name, stroke, coulomb });
        } else if random.random_bool(0.5) {
            let arm = drawing.places[eye] - drawing.places[pin];
            names[0] = format!("p{eye}.{}", if arm.re.abs() > arm.im.abs() { "y" } else { "x" });
        }
        self.lists.iter_mut().zip(names).for_each(|(list, name)| list.push(name));
    }

    /// Makes every cylinder a telescopic one with gripping seals, on a pressure that swings.
    fn add_stages(&mut self, seed: u64) {
        let random = &mut ChaCha8Rng::seed_from_u64(!seed);
        for Cylinder { name, stroke: [low, high], .. } in std::mem::take(&mut self.cylinders) {
            let stroke = (high - low) / 4.0;
            let stages = [0.08, 0.06, 0.04, 0.02]
                .map(|bore| format!("{{ bore = {bore}, stroke = {stroke} }}"));
            let keys = format!(
                "stages = [{}], cap = 's{name}', friction.per_pressure = 2e-5, friction.viscous = {},",
                stages.join(", "),
                random.random_range(0.0..2000.0)
            );
            self.tables = self.tables.replacen("bore = 0.05,", &keys, 1);
            let [first, second] = [0; 2].map(|_| random.random_range(1e3..3e5));
            self.tables += &format!("source.s{name}.pressure = [[0, {first}], [0.3, {second}]]\n");
        }
    }

    fn text(&self, list: usize) -> String {
        format!(
            "{}mechanism.m.coordinate = {:?}\nsimulation = {{ duration = 0.3, sample = 0.002, rtol = 1e-10 }}\n{}",
            self.tables,
            self.lists[list],
            self.drawing.tables(Default::default(), &mut |items| items).join("\n")
        )
    }

    /// Some run into a dead point, or jam on their way to one; what they computed must be right too.
    fn run(&self, list: usize) -> Option<Results> {
        let is_near_singular = |text: &str| {
            ["singular", "dead point", "jammed"].iter().any(|word| text.contains(word))
        };
        let results = over("", &self.text(list))
            .run()
            .inspect_err(|error| assert!(is_near_singular(&error.to_string()), "{error}"))
            .ok()?;
        assert!(
            results.is_complete() || is_near_singular(results.status()),
            "{}",
            results.status()
        );
        Some(results).filter(|results| !warns(results, "ambiguous"))
    }

    fn assert_friction_and_stops(&self, results: &Results) {
        for Cylinder { name, stroke: [low, high], coulomb } in &self.cylinders {
            let [lengths, speeds, forces, stops] = ["length", "velocity", "force", "stop_force"]
                .map(|field| results.channel(&format!("{name}.{field}")).unwrap());
            for row in 0..lengths.len() {
                let room = (lengths[row] - low).min(high - lengths[row]);
                assert!(room > -1e-8 && (room < 1e-8 || stops[row] == 0.0), "{name}, row {row}");
                assert!(forces[row].abs() <= coulomb + 1e-9, "{name}, row {row}");
                assert!(
                    speeds[row].abs() < 1e-7 || forces[row] == -coulomb * speeds[row].signum(),
                    "{name}, row {row}"
                );
            }
        }
    }

    /// Whether both lists took it to the end.
    fn check(&self, seed: u64, has_pin_friction: bool) -> bool {
        let both = [0, 1].map(|list| self.run(list));
        for results in both.iter().flatten() {
            assert_loops_close(seed, &self.drawing, results);
            assert_bodies_balance(seed, &self.drawing, results, !has_pin_friction);
            self.assert_friction_and_stops(results);
        }
        let [Some(first), Some(second)] = both.map(|results| results.filter(Results::is_complete))
        else {
            return false;
        };
        for body in 1..self.drawing.bodies.len() {
            let [one, other] = [&first, &second]
                .map(|results| results.channel(&format!("b{body}.angle")).unwrap());
            let gaps: Vec<f64> = one.iter().zip(other).map(|(one, other)| one - other).collect();
            assert!(largest(&gaps) < 1e-5, "body {body}: {}", largest(&gaps));
        }
        true
    }
}

fn check_all(is_rough: bool, has_stages: bool) {
    let usual = if has_stages { 10 } else { 40 };
    let count = std::env::var("HYDROLINK_LINKAGES").map_or(usual, |count| count.parse().unwrap());
    let check = |seed: u64| {
        let mut design = Design::new(seed, is_rough);
        if has_stages {
            design.add_stages(seed);
        }
        std::panic::catch_unwind(|| design.check(seed, is_rough && seed % 2 == 1)).map_err(|_| {
            let path = |list| {
                format!(
                    "{}/freedoms-{is_rough}-{has_stages}-{seed}-{list}.toml",
                    env!("CARGO_TARGET_TMPDIR")
                )
            };
            (0..2).for_each(|list| {
                std::fs::write(path(list), text_over("", &design.text(list))).unwrap()
            });
            path(0)
        })
    };
    let outcomes: Vec<_> = (0..count).into_par_iter().map(check).collect();
    let (compared, faults): (Vec<_>, Vec<_>) =
        outcomes.into_iter().filter(|outcome| *outcome != Ok(false)).partition(Result::is_ok);
    println!("{} of {count} were compared to their ends", compared.len());
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(compared.len() as u64 > count / 5);
}

#[test]
fn loops_energy_and_each_bodys_balance_hold_in_any_coordinates() {
    check_all(false, false);
}

#[test]
fn so_do_the_laws_of_friction_and_stops() {
    check_all(true, false);
}

#[test]
fn and_those_of_telescopic_cylinders() {
    check_all(true, true);
}
