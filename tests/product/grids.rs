//! Statics with several freedoms, against an outside table, hand statics and slow runs.

use crate::common::*;
use hydrolink::Results;
use std::f64::consts::PI;

/// A boom and a stick, each with its cylinder. All figures are assumed.
pub const ARM: &str = r#"
gravity = 10
[ground]
O = [0, 1]
F = [0.4, 0.3]
[body.boom]
points = { O = [0, 1], E = [1.2, 1.3], S = [1, 1.8], K = [3, 2], G = [1.5, 1.5] }
mass = 400
centre = "G"
inertia = 300
[body.stick]
points = { K = [3, 2], T = [3.1, 2.6], tip = [3.6, 0.2], C = [3.3, 1.2] }
mass = 200
centre = "C"
inertia = 80
[cylinder.lift]
from = "F"
to = "E"
bore = "100 mm"
rod = "70 mm"
length = [1.15, 1.55]
[cylinder.crowd]
from = "S"
to = "T"
bore = "70 mm"
rod = "60 mm"
length = [1.8, 2.45]
[mechanism.arm]
coordinate = ["lift", "crowd"]
[analysis]
points = 4
"#;

pub const CAPACITY: &str = "[capacity]\npressure = '20 MPa'\npayload = 'stick'\nat = ['tip']\n";

const FRICTION: &str = "[pin.O]\ndiameter = '80 mm'\nfriction = 0.15\n\
    [pin.K]\ndiameter = '60 mm'\nfriction = 0.15\n[pin.T]\ndiameter = '50 mm'\nfriction = 0.15\n";

/// The arm with some of its text replaced, and more added.
pub fn arm(changes: &[(&str, &str)], more: &str) -> String {
    let change = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    };
    changes.iter().fold(ARM.to_owned(), change) + more
}

const COORDINATES: &str = r#"coordinate = ["lift", "crowd"]"#;

fn analyse(text: &str) -> Results {
    let results = over("", text).analyze().unwrap();
    assert!(results.is_complete(), "{}", results.status());
    assert!(!warns(&results, "self-check"));
    results
}

fn area(diameter: f64) -> f64 {
    PI * diameter * diameter / 4.0
}

struct Row<'r>(&'r Results, usize);

fn rows(results: &Results) -> impl Iterator<Item = Row<'_>> {
    let count = results.channel(results.channel_names().next().unwrap()).unwrap().len();
    assert!(count > 0);
    (0..count).map(move |row| Row(results, row))
}

impl Row<'_> {
    fn get(&self, channel: &str) -> f64 {
        self.0.channel(channel).unwrap()[self.1]
    }

    fn between(&self, from: &str, to: &str) -> [f64; 2] {
        ["x", "y"]
            .map(|axis| self.get(&format!("{to}.{axis}")) - self.get(&format!("{from}.{axis}")))
    }

    /// The push of a cylinder that holds these weights about a pivot.
    fn push(&self, [from, to, pivot]: [&str; 3], weights: &[(&str, f64)]) -> f64 {
        let (along, arm) = (self.between(from, to), self.between(pivot, to));
        let lever = (arm[0] * along[1] - arm[1] * along[0]) / along[0].hypot(along[1]);
        weights.iter().map(|(at, weight)| weight * self.between(pivot, at)[0]).sum::<f64>() / lever
    }

    /// Of `lift` and `crowd`, with the stick's weight and a load at the tip.
    fn pushes(&self, stick: f64, load: f64) -> [f64; 2] {
        let weights = [("G", 4000.0), ("C", stick), ("tip", load)];
        [self.push(["F", "E", "O"], &weights), self.push(["S", "T", "K"], &weights[1..])]
    }

    /// The forces in the pins and the pressures, by moments about `O` and `K`.
    fn assert_hand_statics(&self) {
        let [lift, crowd] = self.pushes(2000.0, 0.0);
        assert_near(self.get("lift.lift_pressure"), lift / area(0.1), 1e-9);
        assert_near(self.get("crowd.lift_pressure"), crowd / area(0.07), 1e-9);
        let along = self.between("S", "T");
        let [x, y] = along.map(|part| crowd * part / along[0].hypot(along[1]));
        assert_near(self.get("K.pin_force"), x.hypot(y - 2000.0), 1e-9);
        assert_near(self.get("T.pin_force"), crowd.abs(), 1e-9);
        assert_near(self.get("F.pin_force"), lift.abs(), 1e-9);
    }
}

#[test]
fn the_z_bar_table_matches_the_reference() {
    let results = shipped("z-bar").analyze().unwrap();
    assert!(results.is_complete());
    for (channel, reference) in columns("tests/expected/z-bar.csv") {
        let found = error(results.channel(&channel).unwrap(), &reference);
        println!("{channel}: {found:.1e}");
        assert!(found < 1e-6, "{channel}: {found}");
    }
}

#[test]
fn a_two_link_arm_follows_hand_statics() {
    let results = analyse(ARM);
    assert_eq!(rows(&results).count(), 16);
    for row in rows(&results) {
        assert_near(row.get("lift.length"), 1.15 + 0.4 * (row.1 / 4) as f64 / 3.0, 1e-12);
        assert_near(row.get("crowd.length"), 1.8 + 0.65 * (row.1 % 4) as f64 / 3.0, 1e-12);
        let [lift, crowd] = row.pushes(2000.0, 0.0);
        assert_near(row.get("lift.holding_force"), lift, 1e-9);
        assert_near(row.get("crowd.holding_force"), crowd, 1e-9);
        assert_near(row.get("tip.y_ratio_crowd"), row.push(["S", "T", "K"], &[("tip", 1.0)]), 1e-9);
        row.assert_hand_statics();
        // Each triangle folds where its cylinder is the sum or the difference of the other sides.
        for (name, a, b) in [("lift", 0.65_f64, 1.53_f64), ("crowd", 4.04, 0.37)] {
            let (length, a, b) = (row.get(&format!("{name}.length")), a.sqrt(), b.sqrt());
            let nearest = (a + b - length).min(length - (a - b).abs());
            assert_near(row.get(&format!("{name}.dead_point_distance")), nearest, 1e-5);
        }
        let (arm, turn) = (row.between("K", "C"), row.get("stick.ratio_crowd"));
        let inertia = 80.0 + 200.0 * (arm[0].powi(2) + arm[1].powi(2));
        assert_near(row.get("crowd.reduced_mass"), inertia * turn * turn, 1e-9);
        let (arm, turn) = (row.between("O", "C"), row.get("boom.ratio_lift"));
        let inertia = 380.0 + 400.0 * 2.5 + 200.0 * (arm[0].powi(2) + arm[1].powi(2));
        assert_near(row.get("lift.reduced_mass"), inertia * turn * turn, 1e-9);
    }
}

#[test]
fn pressures_and_pin_forces_do_not_depend_on_the_coordinates() {
    let angles = "coordinate = ['boom', 'stick']\nrange = { boom = ['-5 deg', '20 deg'], stick = [0, '20 deg'] }";
    let results = analyse(&arm(&[(COORDINATES, angles)], ""));
    for row in rows(&results) {
        row.assert_hand_statics();
        assert_near(row.get("stick.holding_force"), 2000.0 * row.between("K", "C")[0], 1e-9);
    }
    let place = "coordinate = ['tip.x', 'tip.y']\nrange = { tip.x = [3.4, 3.9], tip.y = [0.2, 1] }";
    let results = analyse(&arm(&[(COORDINATES, place)], ""));
    for row in rows(&results) {
        row.assert_hand_statics();
        let work = 4000.0 * row.get("G.y_ratio_tip_y") + 2000.0 * row.get("C.y_ratio_tip_y");
        assert_near(row.get("tip.y_holding_force"), work, 1e-9);
    }
}

#[test]
fn a_coordinate_at_a_single_value_is_a_rigid_link() {
    let (length, more) = (2.1_f64.hypot(0.8), format!("{CAPACITY}cylinder = 'lift'\n{FRICTION}"));
    let rubbing = ("rod = \"70 mm\"", "rod = '70 mm'\nefficiency = 0.9");
    let held = format!("{COORDINATES}\nrange = {{ crowd = {length} }}");
    let several = analyse(&arm(&[(COORDINATES, &held), rubbing], &more));
    let cylinder = &ARM[ARM.find("[cylinder.crowd]").unwrap()..ARM.find("[mechanism").unwrap()];
    let link = "[body.link]\npoints = { S = [1, 1.8], T = [3.1, 2.6] }\n";
    let one =
        analyse(&arm(&[(COORDINATES, "coordinate = 'lift'"), (cylinder, link), rubbing], &more));
    for channel in
        ["lift.lift_pressure", "lift.lower_pressure", "tip.capacity", "O.pin_force", "K.pin_force"]
    {
        let found = error(several.channel(channel).unwrap(), one.channel(channel).unwrap());
        assert!(found < 1e-8, "{channel}: {found}");
    }
}

#[test]
fn pressures_with_friction_are_those_of_a_very_slow_run() {
    let rubbing = [
        ("rod = \"70 mm\"", "rod = '70 mm'\nefficiency = 0.93"),
        ("rod = \"60 mm\"", "rod = '60 mm'\nfriction = { coulomb = 300 }"),
    ];
    let pose = format!(
        "{COORDINATES}\nrange = {{ lift = 1.4, crowd = 2 }}\nstart = {{ lift = 1.4, crowd = 2 }}"
    );
    let text = arm(&[rubbing[0], rubbing[1], (COORDINATES, &pose)], FRICTION);
    let at_rest = analyse(&text);
    for (moving, held) in [("lift", "crowd"), ("crowd", "lift")] {
        for (speed, field) in [(1e-6, "lift_pressure"), (-1e-6, "lower_pressure")] {
            let slow = run(&format!(
                "{text}[drive.a]\ncoordinate = '{moving}'\nvelocity = {speed}\n\
                 [drive.b]\ncoordinate = '{held}'\nvelocity = 0\n[simulation]\nduration = 0.01\n"
            ));
            assert_near(
                last(&at_rest, &format!("{moving}.{field}")),
                last(&slow, "a.pressure"),
                1e-4,
            );
        }
    }
}

#[test]
fn the_capacity_is_the_least_over_the_cylinders() {
    let results = analyse(&arm(&[], CAPACITY));
    let mut limiters = Vec::new();
    for row in rows(&results) {
        let (empty, loaded) = (row.pushes(0.0, 0.0), row.pushes(0.0, 1.0));
        let loads = [(0, 0.1, 0.07), (1, 0.07, 0.06)].map(|(own, bore, rod)| {
            let each = loaded[own] - empty[own];
            let most = 20e6 * if each > 0.0 { area(bore) } else { area(rod) - area(bore) };
            (most - empty[own]) / each
        });
        assert_near(row.get("tip.capacity_lift"), loads[0], 1e-9);
        assert_near(row.get("tip.capacity_crowd"), loads[1], 1e-9);
        assert_near(row.get("tip.capacity"), loads[0].min(loads[1]), 1e-9);
        assert_eq!(row.get("tip.limited_by"), if loads[0] < loads[1] { 1.0 } else { 2.0 });
        limiters.push(row.get("tip.limited_by"));
    }
    assert!(limiters.contains(&1.0) && limiters.contains(&2.0));
}

#[test]
fn hanging_the_capacity_on_the_point_needs_just_that_pressure() {
    let piped = [
        ("rod = \"70 mm\"", "rod = '70 mm'\nefficiency = 0.93\ncap = 'A'"),
        ("rod = \"60 mm\"", "rod = '60 mm'\nefficiency = 0.9\ncap = 'B'\nannulus = 'D'"),
    ];
    let more = format!(
        "{FRICTION}[node]\nA.volume = 1e-3\nB.volume = 1e-3\nD.volume = 1e-3\n[orifice.open]\nfrom = 'B'\nto = 'D'\ndiameter = '1 mm'\n"
    );
    for row in rows(&analyse(&arm(&piped, &format!("{more}{CAPACITY}")))) {
        let load = format!("{more}[force.load]\nat = 'tip'\ny = {}\n", -row.get("tip.capacity"));
        let loaded = analyse(&arm(&[piped[0], piped[1], ("mass = 200", "mass = 0")], &load));
        let needed = ["lift.lift_pressure", "crowd.lift_pressure", "crowd.pull_pressure"];
        let highest =
            needed.map(|channel| Row(&loaded, row.1).get(channel)).into_iter().fold(0.0, f64::max);
        assert_near(highest, 20e6, 1e-8);
    }
}

#[test]
fn a_node_between_two_freedoms_passes_its_pressure_on() {
    let piped = [
        ("rod = \"70 mm\"", "rod = '70 mm'\ncap = 'A'\nannulus = 'J'"),
        ("rod = \"60 mm\"", "rod = '60 mm'\nannulus = 'J'"),
    ];
    let results = analyse(&arm(&piped, "[node]\nA.volume = 1e-3\nJ.volume = 1e-3\n"));
    for row in rows(&results) {
        let [lift, crowd] = row.pushes(2000.0, 0.0);
        let between = -crowd / (area(0.07) - area(0.06));
        assert_near(row.get("crowd.lift_pressure"), between, 1e-9);
        let needed = (lift + between * (area(0.1) - area(0.07))) / area(0.1);
        assert_near(row.get("lift.lift_pressure"), needed, 1e-9);
        assert_near(row.get("T.pin_force"), crowd.abs(), 1e-9);
    }
}

#[test]
fn twin_cylinders_on_one_node_share_the_load_while_they_hold() {
    let twin = "[cylinder.twin]\nfrom = 'S2'\nto = 'T2'\nbore = '35 mm'\nlength = [1.8, 2.45]\ncap = 'B'\n[node.B]\nvolume = 1e-3\n";
    let changes = [
        ("S = [1, 1.8]", "S = [1, 1.8], S2 = [1, 1.8]"),
        ("T = [3.1, 2.6]", "T = [3.1, 2.6], T2 = [3.1, 2.6]"),
        ("rod = \"60 mm\"", "cap = 'B'"),
    ];
    for row in rows(&analyse(&arm(&changes, twin))) {
        let crowd = row.pushes(2000.0, 0.0)[1];
        assert_near(row.get("twin.lift_pressure"), crowd / (area(0.07) + area(0.035)), 1e-9);
        assert_near(row.get("T2.pin_force"), 0.2 * crowd.abs(), 1e-9);
    }
}

#[test]
fn extremes_and_crossings_are_found_between_the_rows() {
    let metrics = "[metrics]\nreach = 'max(tip.x)'\nnear = 'min((tip.x - 3.7 m)^2 + (tip.y - 1 m)^2)'\n\
        ridge = 'min(abs(tip.x - 3.7 m) + abs(tip.y - 1 m))'\nhigh = 'when(K.y > 2.5 m)'\n\
        level = 'mean(lift.length)'\nend = 'final(crowd.length)'\n";
    let results = analyse(&arm(&[("points = 4", "points = 2")], metrics));
    let furthest = rows(&results)
        .map(|row| row.between("O", "tip"))
        .map(|[x, y]| x.hypot(y))
        .fold(0.0, f64::max);
    assert!(largest(results.channel("tip.x").unwrap()) < furthest - 1e-3);
    assert_near(results.metric("reach").unwrap(), furthest, 1e-9);
    assert!(results.metric("near").unwrap() < 1e-12);
    assert!(results.metric("ridge").unwrap() < 1e-5);
    let turn = (1.5 / 10_f64.sqrt()).asin() - 1_f64.atan2(3.0);
    let eye = [1.2 * turn.cos() - 0.3 * turn.sin(), 1.2 * turn.sin() + 0.3 * turn.cos()];
    assert_near(results.metric("high").unwrap(), (eye[0] - 0.4).hypot(eye[1] + 0.7), 1e-9);
    assert_near(results.metric("level").unwrap(), 1.35, 1e-12);
    assert_eq!(results.metric("end"), Some(2.45));
}

#[test]
fn a_narrow_peak_in_a_load_table_is_found() {
    let load = "[force.snag]\nat = 'tip'\ny = { by = 'crowd.length', table = [[2.001, 0], [2.002, -9000], [2.003, 0]] }\n\
        [metrics]\nmost = 'min(snag.fy)'\n";
    assert_near(analyse(&arm(&[], load)).metric("most").unwrap(), -9000.0, 1e-9);
}

#[test]
fn poses_out_of_reach_have_no_row_and_the_rest_are_kept() {
    // The tip reaches a ring about O, and the hole in it bars many straight ways.
    let place = "coordinate = ['tip.x', 'tip.y']\nrange = { tip.x = [-4, 4], tip.y = [-3, 5] }";
    let text =
        arm(&[(COORDINATES, place), ("points = 4", "points = 9")], "[metrics]\nm = 'max(K.y)'\n");
    let results = over("", &text).analyze().unwrap();
    let ring = 10_f64.sqrt() - 3.6_f64.sqrt()..10_f64.sqrt() + 3.6_f64.sqrt();
    let within = (0..81)
        .filter(|pose| ring.contains(&f64::from(pose / 9 - 4).hypot(f64::from(pose % 9 - 4))));
    let count = within.count();
    assert_eq!(rows(&results).count(), count);
    assert!(
        results.status().starts_with(&format!("{} of the 81 poses have no row", 81 - count)),
        "{}",
        results.status()
    );
    assert!(results.status().contains("dead point"));
    assert_eq!(results.metric("m"), None);
    for row in rows(&results) {
        let (boom, stick) = (row.between("O", "K"), row.between("K", "tip"));
        assert!(boom[0] * stick[1] < boom[1] * stick[0], "the elbow has flipped");
    }
}

#[test]
fn a_cylinder_that_goes_over_centre_within_the_grid_is_named() {
    let angles =
        "coordinate = ['boom', 'stick']\nrange = { boom = [0, '5 deg'], stick = [0, '120 deg'] }";
    let results = analyse(&arm(&[(COORDINATES, angles)], ""));
    assert!(warns(&results, "`crowd` cannot move its load at boom = "), "{:?}", results.warnings());
    assert!(!warns(&results, "`lift` cannot move"));
}

#[test]
fn a_mechanism_with_one_freedom_is_one_more_axis_and_loads_the_axles() {
    let gate = "[body.gate]\npoints = { Z = [-2, 1], W = [-3, 1] }\nmass = 50\ncentre = 'W'\n\
        [mechanism.tail]\ncoordinate = 'gate'\nrange = [0, '1 rad']\n\
        [vehicle]\nfront_axle = 1\nrear_axle = -1\nweights = [{ x = -0.5, weight = 30000 }]\n";
    let results = analyse(&arm(&[("F = [0.4, 0.3]", "F = [0.4, 0.3]\nZ = [-2, 1]")], gate));
    assert_eq!(rows(&results).count(), 64);
    for row in rows(&results) {
        let angle = (row.1 % 4) as f64 / 3.0;
        assert_near(row.get("tail.holding_force"), -500.0 * angle.cos(), 1e-9);
        row.assert_hand_statics();
        let weights = [("G.x", 4000.0), ("C.x", 2000.0), ("W.x", 500.0)];
        let moment: f64 = weights.iter().map(|(x, weight)| weight * (row.get(x) + 1.0)).sum();
        assert_near(row.get("vehicle.front_load"), (moment + 15000.0) / 2.0, 1e-9);
    }
}

#[test]
fn wheels_that_are_steered_apart_have_a_steering_effort_each() {
    let text = "gravity = 0\n[ground]\nL = [0, 0]\nR = [2, 0]\n[body.left]\npoints = { L = [0, 0], A = [0, -0.3] }\n\
        [body.right]\npoints = { R = [2, 0], B = [2, -0.3] }\n\
        [mechanism.axle]\ncoordinate = ['left', 'right']\nrange = { left = ['0.5 rad', '0.7 rad'], right = ['0.1 rad', '0.3 rad'] }\n\
        [steering]\nleft = 'left'\nright = 'right'\nstraight = { left = '0.1 rad' }\nwheelbase = 4\n\
        tyre_torque = 300\ncentring_torque = 100\n[analysis]\npoints = 3\n";
    for row in rows(&analyse(text)) {
        let (left, right) = (row.get("left.angle") - 0.1, row.get("right.angle"));
        assert_near(
            row.get("steering.error"),
            right - (1.0 / (1.0 / left.tan() + 0.5)).atan(),
            1e-9,
        );
        assert_near(row.get("right.steering_effort"), 300.0, 1e-12);
        assert_near(row.get("left.centring"), -100.0 * left.sin(), 1e-12);
        assert_near(row.get("right.centring_slope"), -100.0 * right.cos(), 1e-12);
    }
}

#[test]
fn a_hitch_on_a_held_chassis_lifts_what_it_does_on_the_ground() {
    let capacity =
        "[capacity]\npressure = '18 MPa'\npayload = 'implement'\nat = ['P56', 'S6']\nrating = {}\n";
    let masses = "[body.rocker]\ncentre = [0.09, 0.025]\n[cylinder.ram]\n\
        barrel = { mass = 9, centre = 0.17 }\npiston = { mass = 5, centre = 0.19 }\nefficiency = 0.84\n";
    let riding = over("hitch-road", &format!("{masses}{capacity}")).analyze().unwrap();
    let fixed = over("hitch-drive", capacity).analyze().unwrap();
    for channel in ["ram.lift_pressure", "S6.capacity", "implement.rating", "P45.pin_force"] {
        let found = error(riding.channel(channel).unwrap(), fixed.channel(channel).unwrap());
        assert!(found < 1e-6, "{channel}: {found}");
    }
}

#[test]
fn a_chassis_is_held_and_the_ram_takes_the_place_of_the_rocker() {
    let list = "[mechanism.tractor]\ncoordinate = ['G.y', 'chassis', 'rocker']\n";
    let text = std::fs::read_to_string(project("scenarios/hitch-road.toml")).unwrap();
    let (before, after) =
        (text.split("[mechanism.tractor]").next().unwrap(), text.split("[fluid]").last().unwrap());
    let sketch = text.lines().find(|line| line.starts_with("sketch =")).unwrap();
    let by_rocker = format!(
        "{before}{list}{sketch}\nsketch_at = {{ G.y = 1.1, chassis = 0, rocker = '-40 deg' }}\n\
         range = {{ G.y = 1.1, chassis = 0, rocker = ['-30 deg', '20 deg'] }}\n[fluid]{after}"
    );
    let results = hydrolink::Scenario::from_toml(&by_rocker).unwrap().analyze().unwrap();
    for row in rows(&results) {
        let push = row.get("rocker.holding_force") / row.get("ram.ratio_rocker");
        assert_near(row.get("ram.lift_pressure"), push / 0.95 / (2.0 * area(0.08)), 1e-9);
    }
}

#[test]
fn a_cylinder_that_cannot_pull_has_no_capacity_where_it_must() {
    let single = ("rod = \"60 mm\"", "cap = 'B'");
    let results = analyse(&arm(&[single], &format!("[node.B]\nvolume = 1e-3\n{CAPACITY}")));
    let must_pull: Vec<Row> =
        rows(&results).filter(|row| row.get("tip.y_ratio_crowd") < 0.0).collect();
    assert!(
        !must_pull.is_empty() && must_pull.iter().all(|row| row.get("tip.capacity").abs() < 1e-6)
    );
    assert!(warns(&results, "`crowd` has no chamber to resist a load"), "{:?}", results.warnings());
}
