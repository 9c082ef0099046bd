//! Several freedoms against closed formsand the crane benchmark.

use crate::common::*;
use hydrolink::{Results, Scenario};

const G: f64 = 9.80665;

const DOUBLE_PENDULUM: &str = "
ground.O = [0, 0]
body.upper = { points = { O = [0, 0], A = [0, -1] }, mass = 2, centre = 'A' }
body.lower = { points = { A = [0, -1], B = [0, -2] }, mass = 2, centre = 'B' }
mechanism.pair.coordinate = ['upper', 'lower']
";

/// Two blocks on one rail with a cylinder between them, and another from the ground to the first.
const BLOCKS: &str = "
gravity = 0
ground = { L = [0, 0], R = [9, 0] }
body.first = { points = { A = [1, 0] }, mass = 30 }
body.second = { points = { B = [2, 0] }, mass = 10 }
slider.one = { point = 'A', guide = ['L', 'R'], body = 'first' }
slider.two = { point = 'B', guide = ['L', 'R'], body = 'second' }
cylinder.foot = { from = 'L', to = 'A', bore = 0.05, length = [0.5, 5] }
cylinder.link = { from = 'A', to = 'B', bore = 0.05, length = [0.5, 1.5] }
simulation = { duration = 1, sample = 0.01, rtol = 1e-9 }
";

fn blocks(coordinates: &str, text: &str, settings: &[(&str, &str)]) -> Scenario {
    let mut scenario = over("", &format!("{BLOCKS}mechanism.m.coordinate = {coordinates}\n{text}"));
    settings.iter().for_each(|(key, value)| scenario.set(key, value).unwrap());
    scenario
}

const LISTS: [&str; 3] = ["['foot', 'link']", "['one', 'two']", "['B.x', 'link']"];

fn refusal(text: &str) -> String {
    let scenario = Scenario::from_toml(&text_over("", text));
    scenario.and_then(|scenario| scenario.run()).expect_err("it is refused").to_string()
}

/// Naya et al. 2011 and Peiret et al. 2018, manoeuvre M1, as F. González published it: the time,
/// the cylinder's length and the load's place.
#[test]
fn the_crane_meets_its_benchmark() {
    let published = [
        [3.0, 0.51736094, 0.84224059, 0.033779925],
        [6.0, 0.59603536, 0.74122674, 0.16765117],
        [8.0, 0.56266526, 0.78362427, 0.1142548],
        [10.0, 0.51536899, 0.85863678, 0.030099534],
    ];
    let results = finish(&shipped("crane"));
    for [time, values @ ..] in published {
        for (channel, value) in ["ram.length", "R.x", "R.y"].into_iter().zip(values) {
            assert!((at(&results, channel, time) - value).abs() < 1e-5, "{channel} at {time}");
        }
    }
}

#[test]
fn a_double_pendulum_keeps_its_energy() {
    let results = run(&format!(
        "{DOUBLE_PENDULUM}mechanism.pair.start = {{ upper = '3 rad', lower = '2.5 rad' }}
        simulation = {{ duration = 10, rtol = 1e-11 }}"
    ));
    let [a, b, u, v] = ["upper.angle", "lower.angle", "upper.omega", "lower.omega"]
        .map(|name| results.channel(name).unwrap());
    let energy = |i: usize| {
        2.0 * u[i] * u[i] + v[i] * v[i] + 2.0 * u[i] * v[i] * (a[i] - b[i]).cos()
            - 2.0 * G * (2.0 * a[i].cos() + b[i].cos())
    };
    assert!(largest(b) > 7.0, "it should turn over");
    (0..a.len()).for_each(|i| assert_near(energy(i), energy(0), 1e-8));
}

/// `ω² = (2 ∓ √2) g / l`, with the lower swinging `±√2` times as far.
#[test]
fn a_double_pendulum_has_its_two_modes() {
    for shape in [2f64.sqrt(), -2f64.sqrt()] {
        let results = run(&format!(
            "{DOUBLE_PENDULUM}mechanism.pair.start = {{ upper = '1e-4 rad', lower = '{} rad' }}
            simulation = {{ duration = 5, rtol = 1e-12 }}",
            1e-4 * shape
        ));
        let omega = ((2.0 - shape) * G).sqrt();
        let wave: Vec<f64> = results
            .channel("time")
            .unwrap()
            .iter()
            .map(|time| 1e-4 * shape * (omega * time).cos())
            .collect();
        assert!(error(results.channel("lower.angle").unwrap(), &wave) < 1e-6, "{shape}");
    }
}

/// The momentum along x and y, and its moment about the origin.
fn momenta(results: &Results, row: usize, masses: &[(&str, &str, f64, f64)]) -> [f64; 3] {
    let read = |part: &str, field: &str| results.channel(&format!("{part}.{field}")).unwrap()[row];
    masses.iter().fold([0.0; 3], |sum, &(body, centre, mass, inertia)| {
        let [x, y, vx, vy] = ["x", "y", "vx", "vy"].map(|field| read(centre, field));
        [
            sum[0] + mass * vx,
            sum[1] + mass * vy,
            sum[2] + mass * (x * vy - y * vx) + inertia * read(body, "omega"),
        ]
    })
}

#[test]
fn momentum_is_kept_in_free_flight_and_through_an_impact() {
    for last_coordinate in ["jack", "arm"] {
        let results = run(&format!(
            "gravity = 0
            body.hull = {{ points = {{ G = [0, 0], P = [1, 0], F = [0.2, 0.4] }}, mass = 50, centre = 'G', inertia = 8 }}
            body.arm = {{ points = {{ P = [1, 0], E = [1.2, 0.5], H = [2, 0.2] }}, mass = 12, centre = 'H', inertia = 1 }}
            cylinder.jack = {{ from = 'F', to = 'E', bore = 0.02, length = [0.8, 1.2], cap = 'S', friction = {{ coulomb = 20 }} }}
            source.S.pressure = 1e6
            mechanism.flight = {{ coordinate = ['G.x', 'G.y', 'hull', '{last_coordinate}'], velocity = {{ G.x = 3, 'G.y' = -1, hull = 2 }} }}
            simulation = {{ duration = 4, rtol = 1e-10 }}"
        ));
        assert!(results.events().iter().any(|event| event.kind == "stop" && event.part == "jack"));
        assert_near(last(&results, "jack.length"), 1.2, 1e-9);
        let masses = [("hull", "G", 50.0, 8.0), ("arm", "H", 12.0, 1.0)];
        for row in 0..=1000 {
            let pairs =
                momenta(&results, row, &masses).into_iter().zip(momenta(&results, 0, &masses));
            pairs.for_each(|(now, first)| assert_near(now, first, 1e-7));
        }
    }
}

/// 10 kg at 2 m/s meets 30 kg at rest: both go on at 0.5 m/s, whatever friction held the second.
#[test]
fn a_stop_is_plastic_and_dry_friction_gives_no_impulse() {
    for (list, start) in
        LISTS.into_iter().zip(["{ link = 2 }", "{ two = 2 }", "{ B.x = 2, link = 2 }"])
    {
        let text = format!("mechanism.m.velocity = {start}");
        let results = finish(&blocks(list, &text, &[("cylinder.foot.friction.coulomb", "80")]));
        let blow = &results.events()[0];
        assert_eq!((&*blow.kind, &*blow.part), ("stop", "link"));
        assert_near(blow.time, 0.25, 1e-8);
        assert_near(blow.impulse.unwrap(), 15.0, 1e-8);
        assert_near(at(&results, "A.x", 0.24), 1.0, 1e-14);
        // The second block pulls on the stop while friction brakes both at 2 m/s².
        assert_near(at(&results, "B.vx", 0.35), 0.3, 1e-7);
        assert_near(at(&results, "link.stop_force", 0.35), 20.0, 1e-7);
        assert_near(last(&results, "A.x"), 1.0625, 1e-8);
        assert_near(last(&results, "energy.dissipated"), 20.0, 1e-7);
    }
}

/// Under a force F on the second block, the foot slips at 40 N. The link then carries
/// `40 + 30 (F - 40) / 40`, and slips when that is 70 N.
#[test]
fn resting_parts_let_go_one_after_another() {
    for list in LISTS {
        let frictions =
            [("cylinder.foot.friction.coulomb", "40"), ("cylinder.link.friction.coulomb", "70")];
        let results =
            finish(&blocks(list, "force.pull = { at = 'B', x = [[0, 0], [1, 100]] }", &frictions));
        let slips: Vec<_> =
            results.events().iter().map(|event| (&*event.kind, &*event.part, event.time)).collect();
        assert!(matches!(slips[..], [("slip", "foot", _), ("slip", "link", _)]), "{slips:?}");
        assert_near(slips[0].2, 0.4, 1e-6);
        assert_near(slips[1].2, 0.8, 1e-6);
        assert_near(at(&results, "link.force", 0.3), -30.0, 1e-6);
        assert_near(at(&results, "link.force", 0.6), -55.0, 1e-6);
        assert_near(at(&results, "A.ax", 0.9), 1.0, 1e-7);
        assert_near(at(&results, "B.ax", 0.9), 2.0, 1e-7);
    }
}

/// The blow on the upper stop of the link lifts the foot off its lower stop, which cannot pull.
#[test]
fn an_impulse_at_a_closed_stop_only_pushes() {
    for (speed, after) in [("2", 0.5), ("-2", 0.0)] {
        let text =
            format!("mechanism.m.velocity.link = {speed}\nforce.press = {{ at = 'A', x = -1e-3 }}");
        let results = finish(&blocks(LISTS[0], &text, &[("cylinder.foot.length", "[1, 5]")]));
        assert!(
            (at(&results, "A.vx", 0.3) - after).abs() < 1e-5
                && (at(&results, "B.vx", 0.3) - after).abs() < 1e-5
        );
    }
}

#[test]
fn a_held_boom_does_not_creep_and_the_buckets_impact_reaches_it() {
    let mut scenario = shipped("z-bar-lift");
    for (key, value) in [
        ("spool.raise.command", "0"),
        ("cylinder.lift.friction.coulomb", "60 kN"),
        ("simulation.sample", "1 ms"),
    ] {
        scenario.set(key, value).unwrap();
    }
    let results = finish(&scenario);
    let blow = results.events().iter().find(|event| event.kind == "stop").unwrap();
    let (times, lengths) =
        (results.channel("time").unwrap(), results.channel("lift.length").unwrap());
    assert!(
        times.iter().zip(lengths).all(|(&time, &length)| time > blow.time || length == lengths[0])
    );
    assert_eq!(blow.part, "tilt");
    assert!(at(&results, "lift.velocity", blow.time + 1e-3).abs() > 1e-3);
}

/// On a cart with the acceleration a, a pendulum rests at `atan(a / g)`, and the cart takes `(M + m) a`.
#[test]
fn some_coordinates_are_prescribed_and_the_others_free() {
    for mass in [0.0, 5.0] {
        let results = run(&format!(
            "ground = {{ L = [0, 0], R = [1, 0] }}
            body.cart = {{ points = {{ A = [0, 0] }}, mass = {mass} }}
            body.bob = {{ points = {{ A = [0, 0], B = [0, -1] }}, mass = 2, centre = 'B' }}
            slider.rail = {{ point = 'A', guide = ['L', 'R'], body = 'cart' }}
            mechanism.m = {{ coordinate = ['rail', 'bob'], start.bob = '{} rad' }}
            drive.push = {{ coordinate = 'rail', velocity = [[0, 0], [2, 6]] }}
            simulation = {{ duration = 1, rtol = 1e-10 }}",
            (-3.0 / G).atan()
        ));
        assert_near(last(&results, "bob.angle"), (-3.0 / G).atan(), 1e-9);
        assert_near(last(&results, "push.force"), (mass + 2.0) * 3.0, 1e-9);
        assert_near(last(&results, "rail.position"), 1.5, 1e-9);
    }
}

/// A step in the link's speed of 0.4 m/s leaves the momentum at zero, and so does its stop.
#[test]
fn a_step_in_a_flow_jolts_the_free_coordinates() {
    let flow = 0.4 * std::f64::consts::FRAC_PI_4 * 0.05 * 0.05;
    for list in LISTS {
        let text = format!("drive.oil = {{ cylinder = 'link', flow = [[0.1, 0], [0.1, {flow}]] }}");
        let results = finish(&blocks(list, &text, &[("simulation.duration", "2")]));
        assert_near(at(&results, "A.vx", 0.5), -0.1, 1e-8);
        assert_near(at(&results, "B.vx", 0.5), 0.3, 1e-8);
        assert_near(at(&results, "energy.supplied", 0.5), 0.6, 1e-8);
        assert_near(last(&results, "energy.dissipated"), 0.6, 1e-7);
        assert_near(last(&results, "A.x"), 0.875, 1e-8);
        assert!(warns(&results, "jumps") && warns(&results, "against a stop"));
    }
}

#[test]
fn a_drive_that_forces_a_cylinder_through_its_stop_ends_the_run() {
    let text = "drive.a = { coordinate = 'one', velocity = 0 }\ndrive.b = { coordinate = 'two', velocity = 1 }";
    let results = blocks(LISTS[1], text, &[]).run().unwrap();
    assert!(results.status().contains("takes `link` through its stop"), "{}", results.status());
    assert_near(last(&results, "time"), 0.5, 0.03);
}

/// Each tyre carries its share by the lever rule, even if the sketch has the chassis in the air.
#[test]
fn a_chassis_starts_at_rest_on_its_tyres() {
    let results = run("body.chassis = { points = { G = [1, 1.4], F = [0, 0.4], R = [3, 0.4] }, mass = 3000, centre = 'G', inertia = 2000 }
        contact.front = { at = 'F', through = [0, 0], normal = '90 deg', stiffness = 4e5 }
        contact.rear = { at = 'R', through = [0, 0], normal = '90 deg', stiffness = 2e5 }
        mechanism.m = { coordinate = ['G.x', 'G.y', 'chassis'], start = { G.x = 'balance', G.y = 'balance', chassis = 'balance' } }
        simulation.duration = 1");
    assert_near(last(&results, "front.force"), 2000.0 * G, 1e-8);
    assert_near(last(&results, "G.y"), 1.0 - 2000.0 * G / 4e5, 1e-9);
    assert!(largest(results.channel("G.vy").unwrap()) < 1e-8);
    assert_near(last(&results, "G.x"), 1.0, 1e-9);
}

#[test]
fn one_freedom_may_start_at_balance_and_be_a_slider_or_a_points_axis() {
    for coordinate in ["'rail'", "['A.y']"] {
        let results = run(&format!(
            "ground = {{ L = [0, 0], H = [0, 3] }}
            body.block = {{ points = {{ A = [0, 2] }}, mass = 10 }}
            slider.rail = {{ point = 'A', guide = ['L', 'H'], body = 'block' }}
            spring.coil = {{ from = 'H', to = 'A', stiffness = 400, length = 1 }}
            mechanism.m = {{ coordinate = {coordinate}, start = 'balance' }}
            simulation.duration = 1"
        ));
        assert_near(last(&results, "m.position"), 2.0 - 10.0 * G / 400.0, 1e-9);
    }
}

const FIVE_BAR: &str = "
gravity = 0
ground = { O = [0, 0], P = [1, 0] }
body.left = { points = { O = [0, 0], A = [0, 1] }, mass = 1, inertia = 1 }
body.right = { points = { P = [1, 0], B = [1, 1] }, mass = 1, inertia = 1 }
body.ac = { points = { A = [0, 1], C = [0.5, 1.5] }, mass = 1, inertia = 0.1 }
body.bc = { points = { B = [1, 1], C = [0.5, 1.5] }, mass = 1, inertia = 0.1 }
simulation.duration = 3
";

#[test]
fn a_dead_point_stops_the_run_with_its_reason() {
    for method in ["auto", "bdf"] {
        let text = format!(
            "{FIVE_BAR}simulation.method = '{method}'\nmechanism.m = {{ coordinate = ['left', 'right'], velocity = {{ left = 1, right = -1 }} }}"
        );
        let results = over("", &text).run().unwrap();
        assert!(
            results.status().contains("dead point") && results.status().contains("`ac`, `bc`"),
            "{}",
            results.status()
        );
        assert_near(last(&results, "B.x") - last(&results, "A.x"), 2f64.sqrt(), 3e-3);
    }
}

#[test]
fn a_wrong_list_is_refused_with_one_that_would_do() {
    let cases = [
        (FIVE_BAR, "'left'", "mobility 2, not 1", "coordinate = [\"left\", \"right\"]"),
        (
            FIVE_BAR,
            "['left', 'right', 'C.x']",
            "already fix `C.x`",
            "coordinate = [\"left\", \"right\"]",
        ),
        (FIVE_BAR, "['left', 'A.x']", "already fix `A.x`", "coordinate = [\"left\", \"right\"]"),
        (BLOCKS, "['foot', 'one']", "already fix `one`", "coordinate = [\"foot\", \"link\"]"),
        (BLOCKS, "['foot', 'second']", "already fix `second`", "coordinate = [\"foot\", \"link\"]"),
        (BLOCKS, "['foot', 'B.y']", "already fix `B.y`", "coordinate = [\"foot\", \"link\"]"),
        (BLOCKS, "['foot', 'foot']", "listed twice", "once"),
        (BLOCKS, "['foot', 'L.x']", "fixed in the ground", "a point that moves"),
        (BLOCKS, "[]", "lists 0 freedoms", "for each freedom"),
        (BLOCKS, "['foot', 'link']\nmechanism.m.start = 1", "must be a table", "start = {"),
        (BLOCKS, "['foot', 'link']\nmechanism.m.start.lnk = 1", "no coordinate", "`link`"),
        (
            BLOCKS,
            "['foot', 'link']\ndrive.d = { mechanism = 'm', velocity = 1 }",
            "which of",
            "`foot`, `link`",
        ),
        (
            BLOCKS,
            "['foot', 'link']\nforce.f = { at = 'B', x = 1 }\nmechanism.m.start.link = 9",
            "start of `link`",
            "between",
        ),
    ];
    for (machine, list, cause, mend) in cases {
        let message = refusal(&format!("{machine}mechanism.m.coordinate = {list}"));
        assert!(message.contains(cause) && message.contains(mend), "{list}: {message}");
    }
    let falling = "body.b = { points = { G = [0, 0] }, mass = 1, inertia = 1 }\nsimulation.duration = 1\nmechanism.m.coordinate = ['G.x', 'G.y', 'b']\n";
    assert!(
        refusal(&format!("{falling}mechanism.m.start.G.y = 'balance'"))
            .contains("no place where it rests")
    );
    assert!(refusal(&falling.replace("inertia = 1", "inertia = 0")).contains("for `b` to move"));
}
