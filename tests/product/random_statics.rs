//! Seeded random machines, solved in two ways. `HYDROLINK_CASES` sets how many.

use crate::common::*;
use crate::random_linkages::Drawing;
use hydrolink::Results;
use num_complex::Complex64 as Vec2;
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::f64::consts::PI;

/// Tries every seed, and one that is hard. A case gives `false` if its machine is not fit for the comparison.
fn for_seeds(
    default: u64,
    hard: u64,
    case: impl Fn(u64, &mut ChaCha8Rng) -> Result<bool, String> + Sync,
) {
    let count = std::env::var("HYDROLINK_CASES").map_or(default, |count| count.parse().unwrap());
    let (mut compared, mut failures) = (0, Vec::new());
    let outcome = |seed: u64| (seed, case(seed, &mut ChaCha8Rng::seed_from_u64(seed)));
    let seeds = (0..count).into_par_iter().chain((hard >= count).then_some(hard));
    for (seed, outcome) in seeds.map(outcome).collect::<Vec<_>>() {
        match outcome {
            Ok(is_fit) => compared += u64::from(is_fit),
            Err(failure) => failures.push(format!("seed {seed}: {failure}")),
        }
    }
    println!("{compared} machines agree");
    assert!(failures.is_empty(), "{} differ:\n{}", failures.len(), failures.join("\n"));
    assert!(compared > count * 4 / 5, "only {compared} of {count} were fit to compare");
}

fn agree(what: &str, found: f64, wanted: f64, slack: f64) -> Result<(), String> {
    match (found - wanted).abs() <= slack {
        true => Ok(()),
        false => Err(format!("{what} is {found}, against {wanted}")),
    }
}

fn written(place: Vec2) -> String {
    format!("[{:?}, {:?}]", place.re, place.im)
}

/// Mechanism `m<n>`: a block on an upright guide, an arm, or an arm with two more links. Its payload
/// is `b<n>`, with its centre at `T<n>`.
struct Lifter {
    ground: String,
    tables: String,
    /// For each cylinder, the chamber that raises the payload and the other.
    chambers: Vec<[&'static str; 2]>,
    start: f64,
}

impl Lifter {
    fn random(n: usize, random: &mut ChaCha8Rng) -> Self {
        let mut near = |x: f64, y: f64| {
            Vec2::new(x + random.random_range(-0.1..0.1), y + random.random_range(-0.1..0.1))
        };
        let eyes = [near(0.6, 0.0), near(0.9, 0.0)];
        let [tip, elbow, pivot] = [near(1.4, 0.0), near(1.4, 0.7), near(0.0, 0.7)].map(written);
        let feet = eyes.map(|eye| [1.0, -1.0].map(|side| near(eye.re - 0.2, -0.7 * side)));
        let (kind, mass) = (random.random_range(0..3), random.random_range(200.0..900.0));
        let mut ground = format!("O{n} = [0, 0]\nG{n} = [0, 1]\nP{n} = {pivot}\n");
        let [first, second] = eyes.map(written);
        let holes = format!("E{n}0 = {first}, E{n}1 = {second}");
        let load = format!("mass = {mass}\ncentre = 'T{n}'");
        let mut pins = Vec::new();
        let mut tables = match kind {
            0 => format!(
                "[body.b{n}]\npoints = {{ S{n} = [0, 0], T{n} = [0, -0.2], E{n}0 = {}, E{n}1 = {} }}\n{load}
[slider.s{n}]\npoint = 'S{n}'\nguide = ['O{n}', 'G{n}']\nbody = 'b{n}'\n",
                written(-eyes[0] * Vec2::I),
                written(-eyes[1] * Vec2::I)
            ),
            1 => format!("[body.b{n}]\npoints = {{ O{n} = [0, 0], {holes}, T{n} = {tip} }}\n{load}\n"),
            _ => format!(
                "[body.a{n}]\npoints = {{ O{n} = [0, 0], {holes}, H{n} = {tip} }}\nmass = 30
[body.b{n}]\npoints = {{ H{n} = {tip}, K{n} = {elbow}, T{n} = [1.7, 0.2] }}\n{load}
[body.u{n}]\npoints = {{ P{n} = {pivot}, K{n} = {elbow} }}\nmass = 10\ncount = 2\n"
            ),
        };
        pins.extend(["O", "H", "K", "P"][..[0, 1, 4][kind]].iter().map(|pin| format!("{pin}{n}")));
        let (mut chambers, mut start) = (Vec::new(), 0.0);
        for index in 0..random.random_range(1..3) {
            let side = random.random_range(0..2);
            let length = (eyes[index] - feet[index][side]).norm();
            start = if index == 0 { length } else { start };
            ground += &format!("F{n}{index} = {}\n", written(feet[index][side]));
            chambers.push([["cap", "annulus"], ["annulus", "cap"]][side]);
            pins.extend([format!("F{n}{index}"), format!("E{n}{index}")]);
            let bore = random.random_range(0.07..0.11);
            tables += &format!(
                "[cylinder.c{n}{index}]\nfrom = 'F{n}{index}'\nto = 'E{n}{index}'\nlength = [0.3, 1.3]
bore = {bore}\nrod = {}\ncount = {}\nefficiency = {}\nfriction = {{ viscous = 1e6, coulomb = {} }}
barrel = {{ mass = 8, centre = 0.2 }}\n<c{n}{index}>\n",
                bore * random.random_range(0.5..0.75),
                random.random_range(1..3),
                random.random_range(0.85..1.1f64).min(1.0),
                random.random_range(-200.0..400.0f64).max(0.0)
            );
        }
        pins.retain(|_| random.random_bool(0.4));
        for pin in pins {
            let friction = random.random_range(0.0..0.2);
            tables += &format!("[pin.{pin}]\ndiameter = 0.05\nfriction = {friction}\n");
        }
        let sketch = format!("sketch_at = {start}\nsketch = {{ S{n} = [0, 0], E{n}0 = {first} }}");
        let sketch = if kind == 0 { sketch } else { String::new() };
        tables += &format!("[mechanism.m{n}]\ncoordinate = 'c{n}0'\n{sketch}\n<m{n}>\n");
        Self { ground, tables, chambers, start }
    }
}

/// One to three lifters in series. Node `N0` is fed, each later node joins two lifters, and `Z` is a
/// source at 0.
struct Plant {
    text: String,
    starts: Vec<f64>,
}

impl Plant {
    fn random(random: &mut ChaCha8Rng) -> Self {
        let count = *[1, 1, 2, 2, 3].choose(random).unwrap();
        let lifters: Vec<Lifter> = (0..count).map(|n| Lifter::random(n, random)).collect();
        let ground: String = lifters.iter().map(|lifter| &*lifter.ground).collect();
        let mut text = format!("[ground]\n{ground}");
        for (n, lifter) in lifters.iter().enumerate() {
            let mut tables = lifter.tables.clone();
            let (own, next) = (format!("N{n}"), format!("N{}", n + 1));
            let carrier = random.random_range(0..lifter.chambers.len());
            for (index, [raising, other]) in lifter.chambers.iter().enumerate() {
                let pushes = *raising == "cap";
                let near = match index {
                    0 => &own,
                    _ => *[&*own, &*own, "Z", "tank"].choose(random).unwrap(),
                };
                let far = match random.random_range(0..4) {
                    _ if n + 1 < count && index == carrier => &next,
                    0 if pushes && near == own => &own,
                    1 if pushes && n > 0 => "N0",
                    2 => "Z",
                    _ => "tank",
                };
                let ports = format!("{raising} = '{near}'\n{other} = '{far}'");
                tables = tables.replace(&format!("<c{n}{index}>"), &ports);
            }
            text += &format!("{tables}[node.{own}]\nvolume = '0.2 L'\npressure = 'balance'\n");
        }
        if text.contains("'Z'") {
            text += "[source.Z]\npressure = 0\n";
        }
        Self { text, starts: lifters.iter().map(|lifter| lifter.start).collect() }
    }

    /// With each mechanism's range beginning at its position.
    fn text_at(&self, positions: &[f64]) -> String {
        positions.iter().enumerate().fold(self.text.clone(), |text, (n, position)| {
            text.replace(&format!("<m{n}>"), &format!("range = [{position}, {}]", position + 1e-6))
        })
    }
}

#[test]
fn an_analysis_equals_a_very_slow_run() {
    for_seeds(30, 3202, |_, random| {
        let (plant, lifts) = (Plant::random(random), random.random_bool(0.7));
        // The fed node is the first cylinder's driving node, or else its pulling node.
        let ports = plant.text.split("[cylinder.c00]").nth(1).unwrap().split("\n[").next().unwrap();
        let is_driving = ports.contains("cap = 'N0'") || ports.contains("cap = 'tank'");
        let lifts = lifts || !is_driving;
        let ends = if lifts { "to = 'N0'" } else { "from = 'N0'\nto = 'tank'" };
        // So slow that viscous drag is lost beside the lightest payload, even behind two stages.
        let pump = format!("[pump.p]\n{ends}\nflow = '0.1 L / 1e7 s'\n");
        let simulation =
            "[simulation]\nduration = 1e7\nsample = 1e7\nmethod = 'bdf'\nrtol = 1e-8\n";
        let text = plant.text_at(&plant.starts) + &pump;
        // A start that would need a vacuum is refused.
        let slow = match over("", &(text + simulation)).run().map_err(|error| error.to_string()) {
            Err(error) if error.contains("vapour") || error.contains("vacuum") => return Ok(false),
            outcome => outcome?,
        };
        let names = |field: &str| -> Vec<String> {
            (0..plant.starts.len()).map(|n| field.replace('#', &n.to_string())).collect()
        };
        let finals = |field: &str| names(field).iter().map(|name| last(&slow, name)).collect();
        let (pressures, speeds): (Vec<f64>, Vec<f64>) =
            (finals("N#.pressure"), finals("m#.velocity"));
        if !slow.is_complete() {
            return Err(slow.status().to_owned());
        }
        if pressures.iter().any(|&pressure| pressure < 1e4) || speeds.contains(&0.0) {
            return Ok(false);
        }

        let chamber = if is_driving { "" } else { "chamber = 'annulus'" };
        let rest = format!(
            "[analysis]\npoints = 2\n[capacity]\npressure = {}\npayload = 'b0'\nat = ['T0']\n{chamber}",
            pressures[0]
        );
        let table = over("", &(plant.text_at(&finals("m#.position")) + &pump + &rest)).analyze();
        let table = table.map_err(|error| error.to_string())?;
        let found = |channel: &str| table.channel(channel).unwrap()[0];
        let field = if !is_driving {
            "pull"
        } else if lifts {
            "lift"
        } else {
            "lower"
        };
        let channel = format!("c00.{field}_pressure");
        agree(&channel, found(&channel), pressures[0], 2e-4 * pressures[0])?;
        if lifts && last(&slow, "T0.vy") > 0.0 {
            agree("the margin", found("T0.margin"), 0.0, 1e-3)?;
        }
        let own_pins = ["O0", "H0", "K0", "P0", "F00", "E00", "F01", "E01"];
        for channel in own_pins.map(|pin| format!("{pin}.pin_force")) {
            if lifts && is_driving && table.channel(&channel).is_ok() {
                let wanted = last(&slow, &channel);
                agree(&channel, found(&channel), wanted, 2e-4 * wanted + 2.0)?;
            }
        }
        Ok(true)
    });
}

/// A random linkage with a load at one of its moving joints.
struct Loaded {
    drawing: Drawing,
    counts: Vec<u32>,
    point: usize,
    /// The load's table, which acts on the point `@`.
    load: String,
    rest: String,
    /// A body with only that point, which keeps its x axis along the guide.
    has_block: bool,
    in_time: bool,
}

impl Loaded {
    fn holders(&self) -> Vec<usize> {
        let bodies = 0..self.drawing.bodies.len();
        bodies.filter(|&body| self.drawing.bodies[body].contains(&self.point)).collect()
    }

    fn is_guided(&self) -> bool {
        self.drawing.sliders.iter().any(|slider| slider[0] == self.point)
    }

    fn random(seed: u64, random: &mut ChaCha8Rng) -> Self {
        let mut drawing = Drawing::random(seed);
        let holders =
            |point: &usize| drawing.bodies.iter().filter(|own| own.contains(point)).count();
        let is_guided = |point: &usize| drawing.sliders.iter().any(|slider| slider[0] == *point);
        let joints: Vec<usize> = (0..drawing.places.len())
            .filter(|point| !drawing.bodies[0].contains(point))
            .filter(|point| holders(point) > 1 || is_guided(point))
            .collect();
        let point = *joints.choose(random).unwrap();
        let has_block = is_guided(&point) && (holders(&point) == 1 || random.random_bool(0.5));
        drawing.bodies.extend(has_block.then(|| vec![point]));
        let (place, way) = (drawing.places[point], Vec2::cis(random.random_range(-PI..PI)));
        let load = match random.random_range(0..3) {
            0 => format!("[force.f]\nat = '@'\nx = {}\ny = {}", 500.0 * way.re, 500.0 * way.im),
            1 => "[spring.f]\nfrom = 'far'\nto = '@'\nstiffness = 100\nlength = 1".into(),
            _ => format!(
                "[contact.f]\nat = '@'\nthrough = {}\nnormal = '{} rad'\nstiffness = 500",
                written(place + way),
                way.arg()
            ),
        };
        let counts = drawing.bodies.iter().map(|_| random.random_range(1..3)).collect();
        let in_time = random.random_bool(0.5);
        let mut loaded =
            Self { drawing, counts, point, load, rest: String::new(), has_block, in_time };
        let holders = loaded.holders();
        let has_cylinder = random.random_bool(0.3);
        if has_cylinder {
            loaded.rest += &format!(
                "[cylinder.c]\nfrom = 'foot'\nto = 'p{point}'\nbore = 0.02\nlength = [0.1, 9]\ncap = 'A'\n[source.A]\npressure = '1 MPa'\n"
            );
        }
        // With friction, only two like parts have one worst case for all their bearings.
        let is_pair = holders.len() == 2 && loaded.counts[holders[0]] == loaded.counts[holders[1]];
        let rubs = has_block || is_pair && !has_cylinder && !loaded.is_guided();
        loaded.rest += &format!(
            "[pin.p{point}]\ndiameter = 0.03\nfriction = {}\nfixed_in = 'b{}'\n",
            if rubs { 0.15 } else { 0.0 },
            holders.choose(random).unwrap()
        );
        loaded
    }

    /// With the load at the pin, or on one body at some distance to the right of it.
    fn solve(&self, beside: Option<(usize, f64)>) -> Option<Results> {
        let Drawing { places, bodies, sliders } = &self.drawing;
        let named = |&point: &usize| format!("p{point} = {}", written(places[point]));
        let ground: Vec<String> = bodies[0].iter().map(named).collect();
        let mut text = format!("[ground]\nfar = [5, 3]\nfoot = [-2, -3]\n{}\n", ground.join("\n"));
        for (index, points) in bodies.iter().enumerate().skip(1) {
            let mut own: Vec<String> = points.iter().map(named).collect();
            if let Some((_, distance)) = beside.filter(|beside| beside.0 == index) {
                own.push(format!("beside = {}", written(places[self.point] + distance)));
            }
            text += &format!(
                "[body.b{index}]\npoints = {{ {} }}\nmass = {index}\ninertia = 0.1\ncentre = 'p{}'\ncount = {}\n",
                own.join(", "),
                points.last().unwrap(),
                self.counts[index]
            );
        }
        for &[point, a, b] in sliders {
            text += &format!("[slider.s{point}]\npoint = 'p{point}'\nguide = ['p{a}', 'p{b}']\n");
            if self.has_block && point == self.point {
                text += &format!("body = 'b{}'\n", bodies.len() - 1);
            }
        }
        let at = beside.map_or(format!("p{}", self.point), |_| "beside".into());
        text += &format!(
            "{}\n{}[mechanism.m]\ncoordinate = 'b1'\nvelocity = 0.5\nrange = [0, '1e-6 rad']
[analysis]\npoints = 2\n[simulation]\nduration = 1e-6\nsample = 1e-6",
            self.load.replace('@', &at),
            self.rest
        );
        let scenario = over("", &text);
        let results = if self.in_time { scenario.run() } else { scenario.analyze() };
        let results =
            results.inspect_err(|error| assert!(error.to_string().contains("singular"), "{error}"));
        results.ok().filter(|results| results.is_complete() && !warns(results, "cannot move"))
    }
}

#[test]
fn a_load_at_a_pin_equals_the_worst_load_a_micron_beside_it() {
    for_seeds(60, 3559, |seed, random| {
        let loaded = Loaded::random(seed, random);
        let (holders, pin) = (loaded.holders(), format!("p{}", loaded.point));
        let takers = if loaded.has_block { &holders[holders.len() - 1..] } else { &holders };
        // The mean of both sides cancels the micron's own moment, which a short lever magnifies.
        let either_side = |&body: &usize| {
            [1e-6, -1e-6].into_iter().map(|by| loaded.solve(Some((body, by)))).collect()
        };
        let besides: Option<Vec<Vec<Results>>> = takers.iter().map(either_side).collect();
        let (Some(at_pin), Some(besides)) = (loaded.solve(None), besides) else { return Ok(false) };
        let read = |all: &[Results], channel: &str| {
            all.iter().map(|one| one.channel(channel).unwrap()[0]).sum::<f64>() / all.len() as f64
        };
        let at_pin = [at_pin];
        let force = format!("{pin}.pin_force");
        let worst =
            besides.iter().max_by(|a, b| read(a, &force).total_cmp(&read(b, &force))).unwrap();
        let pins: Vec<&str> =
            at_pin[0].channel_names().filter(|name| name.ends_with(".pin_force")).collect();
        let most = pins.iter().map(|name| read(worst, name)).fold(500.0, f64::max);
        // Close to a singular position, a micron is no longer small.
        if most > 5e4 {
            return Ok(false);
        }
        // A roller may take the load as well, and no point can be written beside a roller.
        let has_roller = loaded.is_guided() && !loaded.has_block;
        for name in pins {
            let (found, wanted) = (read(&at_pin, name), read(worst, name));
            let found = if has_roller && name == force { found.min(wanted) } else { found };
            agree(name, found, wanted, 2e-4 * most)?;
        }
        let torque = format!("{pin}.friction_torque");
        agree(&torque, read(&at_pin, &torque), read(worst, &torque), 1e-6 * most).map(|()| true)
    });
}
