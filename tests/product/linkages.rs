//! General linkages: sliders, cranks, singular positions, and what cannot be assembled.

use crate::common::*;
use std::f64::consts::{PI, TAU};

/// A four-bar with its ground along x, sketched with the crank upright.
fn four_bar([ground, crank, coupler, rocker]: [f64; 4], rest: &str) -> String {
    format!(
        "gravity = 0\n[ground]\nO = [0, 0]\nQ = [{ground}, 0]\n[body]
crank = {{ points = {{ O = [0, 0], A = [{crank}, 0] }}, mass = 1, inertia = 1 }}
coupler = {{ points = {{ A = [0, 0], B = [{coupler}, 0] }}, mass = 1 }}
rocker = {{ points = {{ Q = [0, 0], B = [{rocker}, 0] }}, mass = 1 }}
[mechanism.m]\ncoordinate = 'crank'\nsketch_at = '90 deg'\nsketch = {{ B = [{ground}, {rocker}] }}\n{rest}"
    )
}

const TWO_TURNS: &str = "range = ['0 deg', '720 deg']\n[analysis]\npoints = 37";

#[test]
fn a_slider_crank_follows_its_formula_turn_after_turn() {
    let text = format!(
        "[ground]\nO = [0, 0]\nX = [1, 0]\n[body]\ncrank.points = {{ O = [0, 0], A = [0.1, 0] }}\nrod.points = {{ A = [0, 0], B = [0.35, 0] }}\npiston.points = {{ B = [0, 0] }}
[slider.bore]\npoint = 'B'\nguide = ['O', 'X']\nbody = 'piston'\n[force.gas]\nat = 'B'\nx = -1000\n[mechanism.m]\ncoordinate = 'crank'\nsketch_at = 0\nsketch = {{ B = [0.45, 0] }}\n{TWO_TURNS}"
    );
    let results = over("", &text).analyze().unwrap();
    let of_angle = |law: &dyn Fn(f64, f64) -> f64| {
        results
            .channel("m.position")
            .unwrap()
            .iter()
            .map(|&a| law(a, (0.1 * a.sin() / 0.35).asin()))
            .collect::<Vec<_>>()
    };
    assert!(
        error(results.channel("B.x").unwrap(), &of_angle(&|a, b| 0.1 * a.cos() + 0.35 * b.cos()))
            < 1e-12
    );
    assert!(
        error(results.channel("bore.force").unwrap(), &of_angle(&|_, b| 1000.0 * b.tan())) < 1e-12
    );
    assert_near(last(&results, "crank.angle"), 2.0 * TAU, 1e-14);
}

#[test]
fn a_block_in_a_turning_slot_feels_the_coriolis_force() {
    // The pin circles through the slot's pivot side, so the slot turns at half the crank's speed.
    let results = run(
        "gravity = 0\n[ground]\nO = [0, 0]\nQ = [-1, 0]\n[body]\ncrank.points = { O = [0, 0], A = [1, 0] }\nslot.points = { Q = [0, 0], E = [3, 0] }\nblock = { points = { A = [0, 0] }, inertia = 2 }
[slider.s]\npoint = 'A'\nguide = ['Q', 'E']\nbody = 'block'\n[mechanism.m]\ncoordinate = 'crank'\nsketch_at = 0\nsketch = { E = [2, 0] }\n[torque.t]\nbody = 'crank'\nvalue = 1\n[simulation]\nduration = 1",
    );
    assert_near(last(&results, "m.reduced_mass"), 0.5, 1e-12);
    assert_near(last(&results, "slot.angle"), 0.5, 1e-9);
    assert_near(last(&results, "s.position"), 2.0 * 0.5f64.cos(), 1e-9);
    assert_near(last(&results, "s.moment"), 2.0, 1e-9);
}

#[test]
fn a_scissor_lift_holds_its_load_by_virtual_work() {
    let text = "[body]\ninner.mass = 0\nouter.mass = 0\n[ground]\nF = [2.6, 0]\n[cylinder.ram]\nto = 'B'\nlength = [1.05, 1.6]\n[mechanism.scissor]\nsketch_at = 1.05";
    let results = over("scissor-lift", text).analyze().unwrap();
    let exact: Vec<f64> = results
        .channel("inner.angle")
        .unwrap()
        .iter()
        .map(|angle| 1120.0 * 9.80665 / angle.tan())
        .collect();
    assert!(error(results.channel("scissor.holding_force").unwrap(), &exact) < 1e-12);
    assert!(largest(results.channel("platform.angle").unwrap()) < 1e-12);
}

#[test]
fn the_double_four_bar_stays_a_parallelogram() {
    for (rtol, within) in [("1e-6", 1e-5), ("1e-9", 1e-7)] {
        let mut scenario = shipped("double-four-bar");
        scenario.set("simulation.rtol", rtol).unwrap();
        let results = finish(&scenario);
        let miss = (last(&results, "D.x") - 0.32845811).hypot(last(&results, "D.y") - 0.94451854);
        println!(
            "double four-bar at {rtol}: {miss:.1e} m, drift {:.1e} J",
            largest(results.channel("energy.residual").unwrap())
        );
        assert!(miss < within && largest(results.channel("right.angle").unwrap()) < 1e-10);
        assert!(warns(&results, "change point"));
    }
}

#[test]
fn samples_may_fall_exactly_on_a_change_point() {
    let results = over("", &four_bar([2.0, 1.0, 2.0, 1.0], TWO_TURNS)).analyze().unwrap();
    assert!(results.is_complete());
    assert!(
        error(results.channel("rocker.angle").unwrap(), results.channel("m.position").unwrap())
            < 1e-11
    );
}

#[test]
fn a_near_parallelogram_keeps_its_own_branch_however_coarse_the_table() {
    let table = |points: usize| {
        over(
            "",
            &four_bar(
                [2.0, 0.9999, 2.0, 1.0],
                &format!("range = ['90 deg', '270 deg']\n[analysis]\npoints = {points}"),
            ),
        )
        .analyze()
        .unwrap()
    };
    let (coarse, fine) = (table(2), table(2001));
    assert!(last(&fine, "B.y") > 0.5 && warns(&coarse, "almost singular"));
    assert_eq!(last(&coarse, "B.y"), last(&fine, "B.y"));
}

#[test]
fn a_dead_point_stops_the_run_and_check_finds_it_first() {
    // The coupler and the rocker stretch to 2.5 where cos(crank) = (4 + 1 - 6.25) / 4.
    let workshop = Workshop::new();
    workshop.write(
        "a.toml",
        text_over(
            "",
            &four_bar(
                [2.0, 1.0, 1.5, 1.0],
                "velocity = 1\nrange = ['60 deg', '120 deg']\n[simulation]\nduration = 5",
            ),
        ),
    );
    let dead = (-1.25f64 / 4.0).acos();
    let checked = workshop.hydrolink(&["check", "a.toml", "--json"]);
    assert_eq!(checked.code, 3);
    assert_near(checked.json()["mechanisms"][0]["dead_points"][1].as_f64().unwrap(), dead, 1e-8);
    for (command, file) in [("run", "output/a.h5"), ("analyze", "output/a.analyze.h5")] {
        let outcome = workshop.hydrolink(&[command, "a.toml"]);
        assert_eq!(outcome.code, 3);
        assert!(
            ["dead point at 108.21 deg", "`coupler`", "`rocker`", "coordinate"]
                .iter()
                .all(|word| outcome.stderr.contains(word)),
            "{}",
            outcome.stderr
        );
        assert!(workshop.path(file).exists());
    }
    for rtol in ["1e-2", "1e-4", "1e-8"] {
        let mut scenario = hydrolink::Scenario::load(workshop.path("a.toml")).unwrap();
        scenario.set("simulation.rtol", rtol).unwrap();
        let results = scenario.run().unwrap();
        assert!(results.status().contains("dead point"), "{rtol}: {}", results.status());
        assert!((last(&results, "m.position") - dead).abs() < 1e-4);
    }
}

#[test]
fn a_crank_turns_on_and_on() {
    let results = run(&four_bar(
        [1.0, 3.0, 3.5, 3.0],
        "velocity = '600 rpm'\n[simulation]\nduration = 5\nsample = 1",
    ));
    assert!(last(&results, "crank.angle") > 200.0);
    assert!((last(&results, "rocker.angle") - last(&results, "crank.angle")).abs() < PI);
}

#[test]
fn a_pose_copied_from_cad_needs_no_sketch() {
    let text = "[ground]\nO = [0, 0]\nQ = [2, 0]\n[body]\ncrank.points = { O = [0, 0], A = [0, 1] }\ncoupler.points = { A = [0, 1], B = [1.2, -0.9] }\nrocker.points = { Q = [2, 0], B = [1.2, -0.9] }\n[mechanism.m]\ncoordinate = 'crank'\nrange = [0, '5 deg']";
    let results = over("", text).analyze().unwrap();
    assert_near(results.channel("B.y").unwrap()[0], -0.9, 1e-12);
    assert!(!warns(&results, "sketch"));
}

/// A block with a second point T, pushed along a guide from O.
fn block_on_guide(points: &str, end: &str, guide: &str, sketch: &str) -> hydrolink::Results {
    let text = format!(
        "ground = {{ O = [0, 0], G = {end} }}\nbody.block.points = {points}\nslider.s = {{ point = 'P', guide = {guide}, body = 'block' }}
        cylinder.c = {{ from = 'O', to = 'P', bore = 0.05, length = [1, 1.5] }}\n[mechanism.m]\ncoordinate = 'c'\n{sketch}"
    );
    over("", &text).analyze().unwrap()
}

#[test]
fn a_block_lies_along_its_guide_the_way_that_is_sketched() {
    for guide in ["['O', 'G']", "['G', 'O']"] {
        for [x, y] in [[1.2, 0.3], [0.8, -0.3]] {
            let sketch = format!("sketch = {{ P = [1, 0], T = [{x}, {y}] }}");
            let results =
                block_on_guide("{ P = [0, 0], T = [0.2, 0.3] }", "[2, 0]", guide, &sketch);
            assert_near(results.channel("T.y").unwrap()[0], y, 1e-12);
            assert!(results.warnings().is_empty());
        }
    }
}

#[test]
fn two_blocks_in_a_row_both_follow_the_sketch() {
    // A carriage slides along x, with a post on it. A head slides up the post, on a link from Q.
    let text = "ground = { O = [0, 0], G = [2, 0], Q = [0.2, 1.6] }
        body.carriage.points = { P = [0, 0], low = [0, 0.5], high = [0, 2] }
        body.head.points = { H = [0, 0], K = [0.1, 0.2] }
        body.link.points = { Q = [0, 0], K = ['sqrt(0.61) * 1 m', 0] }
        slider.a = { point = 'P', guide = ['G', 'O'], body = 'carriage' }
        slider.b = { point = 'H', guide = ['high', 'low'], body = 'head' }
        cylinder.c = { from = 'O', to = 'P', bore = 0.05, length = [1, 1.05] }
        mechanism.m = { coordinate = 'c', sketch = { P = [1, 0], high = [1, 2], H = [1, 1], K = [0.8, 1.1] } }";
    let results = over("", text).analyze().unwrap();
    assert_near(results.channel("H.y").unwrap()[0], 1.0, 1e-12);
    assert!(!warns(&results, "sketch"));
}

#[test]
fn a_block_that_its_guide_turns_from_the_pose_drawn_draws_a_warning() {
    let results = block_on_guide("{ P = [0, 1], T = [0.2, 1] }", "[0, 2]", "['O', 'G']", "");
    assert!(warns(&results, "turns `block` by 90 deg"), "{:?}", results.warnings());
}

#[test]
fn a_chain_of_five_hundred_dyads_is_within_the_limits() {
    let link = |i: usize| {
        format!(
            "ground.G{i} = [{i}, 0]\nbody.r{i}.points = {{ G{i} = [{i}, 0], T{i} = [{i}, 1] }}\nbody.c{i}.points = {{ T{0} = [{0}, 1], T{i} = [{i}, 1] }}\n",
            i - 1
        )
    };
    let text = format!(
        "{}ground.G0 = [0, 0]\nbody.r0.points = {{ G0 = [0, 0], T0 = [0, 1] }}\nmechanism.m = {{ coordinate = 'r0', range = [0, '10 deg'] }}\nanalysis.points = 2",
        (1..=500).map(link).collect::<String>()
    );
    assert_near(last(&over("", &text).analyze().unwrap(), "r500.angle"), 10f64.to_radians(), 1e-10);
}

#[test]
fn an_ambiguous_sketch_draws_a_warning() {
    let mut scenario = shipped("hitch");
    scenario.set("mechanism.hitch.sketch.P67", "[0.77, 0.55]").unwrap();
    assert!(warns(&scenario.analyze().unwrap(), "ambiguous"));
}

#[test]
fn faulty_linkages_are_refused_with_their_parts_named() {
    for (text, words) in [
        (
            "[parameters]\ntop_link = '0.1 m'",
            &["cannot be assembled", "`top`", "`implement`", "`P67`", "gap"][..],
        ),
        ("[body.tail]\npoints = { S6 = [0, 0], end = [1, 0] }", &["mobility 2", "`tail`", "`S6`"]),
        (
            "[body.brace]\npoints = { P01 = [0, 0], S6 = [1, 0] }",
            &["mobility 0", "`brace`", "`P01`", "count"],
        ),
        (
            "[body.twin]\npoints = { P07 = [0, 0], P67 = ['top_link', 0] }",
            &["`twin`", "`top`", "redundant", "count"],
        ),
        ("[body.stray]\npoints = { X = [0, 0] }", &["loose", "`stray`"]),
    ] {
        let message = over("hitch", text).analyze().unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}
