//! Hinges and beams against closed forms.

use crate::common::*;
use hydrolink::Results;
use std::f64::consts::{PI, TAU};

/// Of the beams here: m, kg and N m².
const LENGTH: f64 = 4.0;
const MASS: f64 = 120.0;
const RIGIDITY: f64 = 2e6;
/// So slight that the beams bend as the linear theory says, m/s².
const GRAVITY: f64 = 0.1;
const WEIGHT: f64 = MASS * GRAVITY;

const BEAM: &str = "
    ground.O = [0, 0]
    beam.jib.points = { O = [0, 0], T = [4, 0] }
    beam.jib.mass = 120
    beam.jib.bending_stiffness = '2 MN*m^2'
    mechanism.m.coordinate = 'jib'
";
const CLAMP: &str = "beam.jib.clamp = 'ground'\n";
const ROLLER: &str = "
    ground.far = [9, 0]
    slider.roller = { point = 'T', guide = ['O', 'far'] }
    mechanism.m.sketch_at = 0
";
const AT_REST: &str = "mechanism.m.start = 'balance'\nsimulation.duration = 1e-3\n";

fn with_middle(text: &str) -> String {
    text.replace("T = [4, 0]", "M = [2, 0], T = [4, 0]")
}

fn first(results: &Results, channel: &str) -> f64 {
    results.channel(channel).unwrap()[0]
}

/// In rad/s, from the first and the last time that a channel rises through zero.
fn frequency(results: &Results, channel: &str) -> f64 {
    let (times, values) = (results.channel("time").unwrap(), results.channel(channel).unwrap());
    let rises = (1..values.len()).filter(|&row| values[row - 1] < 0.0 && values[row] >= 0.0);
    let rises: Vec<f64> = rises
        .map(|row| {
            times[row]
                - (times[row] - times[row - 1]) * values[row] / (values[row] - values[row - 1])
        })
        .collect();
    TAU * (rises.len() - 1) as f64 / (rises[rises.len() - 1] - rises[0])
}

/// The undamped frequency and the damping ratio of what is left once a blow's fast modes have died.
fn slowest_mode(text: &str, point: &str, expected: f64) -> [f64; 2] {
    let period = TAU / expected;
    let results = run(&format!(
        "gravity = 0
        {text}
        force.blow = {{ at = '{point}', y = [[0, 0], [{0}, 10], [{1}, 0]] }}
        simulation = {{ duration = {2}, sample = {3}, rtol = 1e-10 }}",
        period / 3.0,
        2.0 * period / 3.0,
        6.0 * period,
        period / 400.0
    ));
    // A damped sine obeys `y[k + 1] = 2 r cos(a) y[k] - r² y[k - 1]` at any even step.
    let all = results.channel(&format!("{point}.y")).unwrap();
    let [a, b, c, d] = [0, 1, 2, 3].map(|step| all[1900 + 100 * step]);
    let (sum, product) = ((b * c - a * d) / (b * b - a * c), (c * c - b * d) / (b * b - a * c));
    let (decay, turn) = (-0.5 * product.ln(), (0.5 * sum / product.sqrt()).acos());
    [decay.hypot(turn) * 4.0 / period, decay / decay.hypot(turn)]
}

const DISC: &str = "
    gravity = 0
    ground.O = [0, 0]
    body.disc = { points = { O = [0, 0], R = [0.2, 0] }, centre = 'O', mass = 5, inertia = 2 }
    mechanism.m = { coordinate = 'disc', sketch_at = 0, start = '0.7 rad' }
    simulation = { duration = 3, rtol = 1e-9 }
";

#[test]
fn a_damped_torsion_pendulum_in_any_unit() {
    let (natural, decay) = (10.0_f64, 0.75_f64);
    let damped = (natural * natural - decay * decay).sqrt();
    for (stiffness, damping) in [
        ("'200 N*m/rad'", "'3 N*m*s/rad'"),
        ("'200 N*m/deg * pi / 180'", "'3 N*m*s/deg * pi / 180'"),
        ("'200 N*m'", "'3 N*m*s'"),
        ("200", "3"),
    ] {
        let results = run(&format!(
            "{DISC}hinge.h = {{ from = 'ground', to = 'disc', angle = '0.2 rad', stiffness = {stiffness}, damping = {damping} }}"
        ));
        for time in [0.3, 1.2, 3.0] {
            let (fade, (sine, cosine)) = (0.5 * (-decay * time).exp(), (damped * time).sin_cos());
            let (angle, omega) =
                (fade * (cosine + decay / damped * sine), -fade * 100.0 / damped * sine);
            assert_near(at(&results, "h.angle", time), 0.2 + angle, 1e-6);
            assert_near(at(&results, "h.torque", time), -200.0 * angle - 3.0 * omega, 1e-5);
        }
    }
}

#[test]
fn a_hinge_to_the_ground_counts_its_angle_the_other_way() {
    let results = run(&format!(
        "{DISC}hinge.h = {{ from = 'disc', to = 'ground', angle = '0.2 rad', stiffness = 200 }}"
    ));
    assert_near(last(&results, "disc.angle"), -0.2 + 0.9 * 30.0_f64.cos(), 1e-5);
    assert_near(first(&results, "h.torque"), 180.0, 1e-12);
}

#[test]
fn a_hinge_joins_two_mechanisms_and_keeps_their_momentum() {
    let results = run(&format!(
        "{DISC}
        ground.P = [1, 0]
        body.wheel = {{ points = {{ P = [0, 0], Q = [0.2, 0] }}, centre = 'P', mass = 5, inertia = 6 }}
        mechanism.n = {{ coordinate = 'wheel', sketch_at = 0 }}
        hinge.shaft = {{ from = 'disc', to = 'wheel', stiffness = 150 }}"
    ));
    assert_near(
        frequency(&results, "shaft.angle"),
        (150.0_f64 * (1.0 / 2.0 + 1.0 / 6.0)).sqrt(),
        1e-6,
    );
    assert_near(
        2.0 * last(&results, "disc.angle") + 6.0 * last(&results, "wheel.angle"),
        1.4,
        1e-7,
    );
}

#[test]
fn a_cantilever_is_exact_under_a_tip_load_and_its_own_weight() {
    for segments in [3, 4, 7, 12] {
        let text = format!("{BEAM}{CLAMP}{AT_REST}beam.jib.segments = {segments}\n");
        let loaded = run(&format!("gravity = 0\n{text}force.load = {{ at = 'T', y = -10 }}"));
        assert_near(
            first(&loaded, "jib.deflection"),
            -10.0 * LENGTH.powi(3) / (3.0 * RIGIDITY),
            1e-8,
        );
        assert_near(first(&loaded, "jib.moment_1"), -10.0 * LENGTH, 1e-8);
        let sagged = run(&format!("gravity = {GRAVITY}\n{text}"));
        assert_near(last(&sagged, "T.y"), -WEIGHT * LENGTH.powi(3) / (8.0 * RIGIDITY), 1e-8);
        assert_near(first(&sagged, "jib.max_moment"), WEIGHT * LENGTH / 2.0, 1e-7);
        assert_near(first(&sagged, "ground.O.force"), WEIGHT, 1e-7);
    }
}

#[test]
fn pieces_side_by_side_share_a_load_and_carry_their_own_masses() {
    let results = run(&format!(
        "gravity = {GRAVITY}
        {}{CLAMP}{AT_REST}
        beam.jib.count = 2
        beam.jib.masses.T = 50
        force.load = {{ at = 'T', y = -10 }}",
        with_middle(BEAM)
    ));
    let tip = 5.0 + 50.0 * GRAVITY;
    let middle = (5.0 / 48.0 * tip + 17.0 / 384.0 * WEIGHT) * LENGTH.powi(3) / RIGIDITY;
    assert_near(first(&results, "jib.M.deflection"), -middle, 1e-7);
    assert_near(first(&results, "jib.M.moment"), -(tip / 2.0 + WEIGHT / 8.0) * LENGTH, 1e-7);
}

#[test]
fn a_simply_supported_and_a_propped_beam() {
    let text = format!("gravity = {GRAVITY}\n{}{ROLLER}{AT_REST}", with_middle(BEAM));
    let simple = run(&format!("{text}force.load = {{ at = 'M', y = -10 }}"));
    let sag = (10.0 / 48.0 + 5.0 * WEIGHT / 384.0) * LENGTH.powi(3) / RIGIDITY;
    assert_near(first(&simple, "jib.M.deflection"), -sag, 1e-7);
    assert_near(first(&simple, "jib.max_moment"), (10.0 / 4.0 + WEIGHT / 8.0) * LENGTH, 1e-6);
    let propped = run(&format!("{text}{CLAMP}"));
    assert_near(first(&propped, "roller.force"), 3.0 * WEIGHT / 8.0, 1e-6);
    assert_near(first(&propped, "jib.O.moment"), -WEIGHT * LENGTH / 8.0, 1e-6);
}

#[test]
fn first_frequencies_converge_at_fourth_order() {
    let unit = (RIGIDITY / (MASS * LENGTH.powi(3))).sqrt();
    let cantilever =
        (format!("{BEAM}{CLAMP}"), "T", 1.875_104_068_711_961_f64.powi(2) * unit, 1e-6);
    let simple = (format!("{}{ROLLER}", with_middle(BEAM)), "M", PI * PI * unit, 2e-6);
    for (text, point, exact, finest) in [cantilever, simple] {
        let errors = [5, 7, 9, 17].map(|segments| {
            let [found, damping] = slowest_mode(
                &format!("{text}beam.jib.segments = {segments}\nbeam.jib.damping_ratio = 0.05\nbeam.jib.frequency = {}", exact / TAU),
                point,
                exact,
            );
            assert_near(damping, 0.05 * found / exact, 1e-3);
            (found / exact - 1.0).abs()
        });
        let order = (errors[2] / errors[3]).ln() / (17.0_f64 / 9.0).ln();
        assert!(order > 3.8 && errors[0] < 1e-3 && errors[3] < finest, "{errors:?}");
    }
}

#[test]
fn a_large_deflection_follows_the_elastica() {
    // With `P L² / EI` = 2, the elliptic integrals put the tip 0.49346 L down and 0.16064 L in.
    let text =
        format!("gravity = 0\n{BEAM}{CLAMP}{AT_REST}force.load = {{ at = 'T', y = -250e3 }}\n");
    for (segments, error) in [(7, 4e-3), (21, 5e-4)] {
        let results = run(&format!("{text}beam.jib.segments = {segments}"));
        assert_near(first(&results, "T.y"), -0.49346 * LENGTH, error);
        assert_near(LENGTH - first(&results, "T.x"), 0.16064 * LENGTH, error);
        assert!(results.warnings().is_empty());
    }
    let coarse = format!("{}beam.jib.segments = 3", text.replace("-250e3", "-500e3"));
    assert!(warns(&run(&coarse), "bends too sharply"));
}

#[test]
fn a_thrust_near_eulers_load_magnifies_a_deflection() {
    // A cantilever under a thrust `k² EI` and a side load Q deflects by `Q (tan kL - kL) / (k³ EI)`.
    let k = 1.4 / LENGTH;
    let results = run(&format!(
        "gravity = 0\n{BEAM}{CLAMP}{AT_REST}force.load = {{ at = 'T', x = {}, y = 10 }}",
        -k * k * RIGIDITY
    ));
    let exact = 10.0 * (1.4_f64.tan() - 1.4) / (k.powi(3) * RIGIDITY);
    assert_near(first(&results, "T.y"), exact, 3e-2);
}

#[test]
fn a_beam_starts_as_one_body_with_the_drive_that_moves_it() {
    for drive in ["velocity = 2", "position = [[0, '1 rad'], [1, '3 rad']]"] {
        let results = run(&format!(
            "gravity = 0
            {BEAM}
            mechanism.m.sketch_at = '1 rad'
            drive.d = {{ coordinate = 'jib_1', {drive} }}
            simulation = {{ duration = 0.01, rtol = 1e-9 }}"
        ));
        assert_near(last(&results, "T.y"), LENGTH * 1.02_f64.sin(), 1e-8);
    }
}

#[test]
fn a_stepped_beam_is_one_clamped_to_another_at_any_angle() {
    for degrees in [0.0_f64, 180.0, -135.0] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let results = run(&format!(
            "gravity = 0
            {}{CLAMP}
            beam.jib.angle = '{degrees} deg'
            beam.fly = {{ points = {{ T = [0, 0], U = [2, 0] }}, clamp = 'jib', mass = 20, bending_stiffness = 5e5 }}
            mechanism.m.start = {{ jib = 'balance', fly = 'balance' }}
            force.load = {{ at = 'U', x = {}, y = {cosine} }}
            simulation.duration = 1e-3",
            BEAM.replace("= 'jib'", "= ['jib', 'fly']"),
            -sine
        ));
        let across = first(&results, "U.y") * cosine - first(&results, "U.x") * sine;
        assert_near(across, (216.0 - 8.0) / (3.0 * RIGIDITY) + 8.0 / 1.5e6, 1e-6);
        assert_near(first(&results, "fly.deflection"), 8.0 / 1.5e6, 1e-6);
    }
}

#[test]
fn a_beam_clamped_to_a_turning_hub_starts_straight_and_turns_with_it() {
    let results = run(&format!(
        "gravity = 0
        {}
        body.hub = {{ points = {{ O = [0, 0], R = [0.3, 0] }}, mass = 10, inertia = 1 }}
        beam.jib.clamp = 'hub'
        mechanism.m.start.hub = '200 deg'
        mechanism.m.velocity.hub = 2
        simulation = {{ duration = 0.1, rtol = 1e-9 }}",
        BEAM.replace("O = [0, 0], T", "R = [0, 0], T").replace("= 'jib'", "= ['hub', 'jib']")
    ));
    assert_near(last(&results, "T.y"), 4.3 * (200.0_f64.to_radians() + 0.2).sin(), 1e-8);
    assert!(largest(results.channel("jib.max_moment").unwrap()) < 1e-2);
}

#[test]
fn the_moment_in_a_falling_rod_counts_its_inertia() {
    // Let go from level, a stiff rod on a pin has `M = w x (L - x)² / 4 L`, of which the most is at L / 3.
    let results = run(&format!(
        "gravity = {GRAVITY}
        {}
        beam.jib.damping_ratio = 2
        mechanism.m.sketch_at = 0
        simulation = {{ duration = 0.6, rtol = 1e-9 }}",
        BEAM.replace("T = [4, 0]", "M = ['4 / 3', 0], T = [4, 0]")
    ));
    assert_near(last(&results, "jib.M.moment"), WEIGHT * LENGTH / 27.0, 1e-3);
}

#[test]
fn the_boom_rests_as_hand_statics_say_wherever_it_starts() {
    for length in [1.75, 2.05, 2.6] {
        let results = finish(&over(
            "boom-bending",
            &format!(
                "gravity = {GRAVITY}\nmechanism.crane.start.lift = {length}\nsimulation.duration = 0.1"
            ),
        ));
        assert_near(last(&results, "lift.length"), length, 1e-9);
        let (foot, eye) = ((0.35_f64, -1.1_f64), (2.0_f64, -0.25_f64));
        let [a, b] = [foot, eye].map(|arm| arm.0.hypot(arm.1));
        let between = ((a * a + b * b - length * length) / (2.0 * a * b)).acos();
        let across = GRAVITY * (foot.1.atan2(foot.0) + between - eye.1.atan2(eye.0)).cos();
        let thrust = across * (490.0 * 4.0 + 500.0 * 8.0) * length / (a * b * between.sin());
        assert_near(last(&results, "lift.thrust"), thrust, 1e-3);
        assert_near(
            last(&results, "boom.C.moment"),
            -across * (490.0 / 8.0 * 18.0 + 500.0 * 6.0),
            1e-3,
        );
    }
}

#[test]
fn the_boom_has_converged_and_its_finest_cut_is_not_too_stiff_to_run() {
    let moment = |segments: usize| {
        let text = format!("beam.boom.segments = {segments}\nsimulation.duration = 0.6");
        last(&finish(&over("boom-bending", &text)), "boom.C.moment")
    };
    assert_near(moment(7), moment(40), 1e-4);
}

#[test]
fn two_beams_on_two_cylinders_rest_in_any_order_of_coordinates() {
    for list in ["'lift', 'boom', 'crowd', 'stick'", "'stick', 'crowd', 'boom', 'lift'"] {
        let text = format!(
            "beam.boom.points.G = [6, 0.4]
            beam.stick = {{ points = {{ J = [0, 0.3], T = [0.8, 0], U = [4, 0] }}, mass = 150, bending_stiffness = 3e6 }}
            cylinder.crowd = {{ from = 'G', to = 'J', bore = 0.08, rod = 0.04, length = [1.4, 2.6], annulus = 'D' }}
            node.D = {{ volume = '1 L', pressure = 'balance' }}
            mechanism.crane.coordinate = [{list}]
            mechanism.crane.sketch_at = {{ stick = '-55 deg', crowd = 2 }}
            mechanism.crane.start = {{ stick = 'balance', crowd = 2.3, lift = 2.2 }}
            simulation.duration = 0.02"
        );
        let results = finish(&over("boom-bending", &text));
        // Beyond its pin, the stick is a cantilever of 120 kg.
        let reach = last(&results, "U.x") - last(&results, "T.x");
        assert_near(last(&results, "stick.T.moment"), -120.0 * 9.81 * reach / 2.0, 1e-3);
        assert_near(last(&results, "crowd.length"), 2.3, 1e-8);
    }
}

#[test]
fn a_sweep_may_change_the_segments_and_move_a_point_across_them() {
    let shop = Workshop::new();
    let beam = BEAM.replace("T = [4, 0]", "M = ['along', 0], T = [4, 0]");
    let text = format!(
        "gravity = 0
        parameters = {{ along = '1 m', pieces = 5 }}
        {beam}{CLAMP}{AT_REST}
        beam.jib.segments = 'pieces'
        force.load = {{ at = 'M', y = -10 }}
        metrics.share = 'final(M.y) / (-10 N * along^3 / (6 MN*m^2))'
        require.exact = 'abs(share - 1) < 1e-6'"
    );
    shop.write("a.toml", text_over("", &text));
    let flags =
        ["--vary", "along=0.5 m:4 m:4", "--vary", "pieces=5:11:3", "-o", "a.h5", "--no-report"];
    let outcome = shop.hydrolink(&[&["sweep", "a.toml"], &flags[..]].concat());
    assert_eq!(outcome.code, 0, "{}{}", outcome.stdout, outcome.stderr);
    shop.hydrolink(&["export", "a.h5", "-c", "share", "-o", "a.csv"]);
    let table = std::fs::read_to_string(shop.path("a.csv")).unwrap();
    let shares: Vec<f64> =
        table.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse().unwrap()).collect();
    assert_eq!(shares.len(), 12);
    shares.into_iter().for_each(|share| assert_near(share, 1.0, 1e-6));
}

#[test]
fn a_faulty_beam_is_refused_at_its_line() {
    for (text, words) in [
        ("beam.boom.segments = 4", "takes from 5 to 40"),
        ("beam.boom.segments = 4000", "takes from 5 to 40"),
        ("beam.boom.segments = 6.5", "whole number"),
        ("beam.boom.points.C = [-1, 0]", "runs from 0 to"),
        ("beam.boom.points.C = ['2 kg', 0]", "a length"),
        ("beam.boom.length = 0", "more than zero"),
        ("beam.boom.bending_stiffness = '210 GPa'", "`bending_stiffness`"),
        ("beam.boom.bending_stiffness = 1e18", "hardly bends"),
        ("beam.boom.masses.X = 3", "unknown point of this beam"),
        ("beam.boom.masses.T = -3", "not negative"),
        ("beam.boom.angle = 0", "no effect without `clamp`"),
        ("beam.boom.clamp = 'grund'", "did you mean `ground`"),
        ("beam.boom.clamp = 'boom'", "beam above this one"),
        (
            "beam.fly = { points.U = [1, 0], mass = 1, bending_stiffness = 1, clamp = 'boom' }",
            "shares no point",
        ),
        ("beam.fly = { points.T = [0, 0], mass = 1, bending_stiffness = 1 }", "has no length"),
        (
            "beam.fly = { points.T = [1, 0], mass = 1, bending_stiffness = 1 }",
            "no mechanism has it",
        ),
        ("ground.boom_pin_2 = [0, 0]", "kept for a part of beam"),
        ("mechanism.crane.coordinate = ['lift', 'boom_2']", "only one segment"),
        ("mechanism.crane.coordinate = ['boom', 'boom']", "`boom` is listed twice"),
        ("mechanism.crane.stops.boom = [0, 1]", "take no `stops`"),
        ("mechanism.crane.start.boom = '3 kg'", "an angle"),
        ("drive.d = { coordinate = 'boom', velocity = 1 }", "did you mean `boom_1`"),
        ("mechanism.crane.start.boom = '30 deg'", "would kink it"),
        ("fit.vary = ['load']", "cannot find how"),
    ] {
        let scenario = hydrolink::Scenario::from_toml(&text_over("boom-bending", text));
        let message = scenario.and_then(|own| own.run()).expect_err(text).to_string();
        assert!(message.contains(words) && message.contains("scenario:3"), "{text}\n{message}");
    }
    let refusal = |error: Option<hydrolink::Error>| error.unwrap().to_string();
    assert!(
        refusal(over("boom-bending", "ground.T = [8, 1.5]").run().err()).contains("cannot stretch")
    );
    assert!(refusal(shipped("boom-bending").analyze().err()).contains("how beam `boom` bends"));
}
