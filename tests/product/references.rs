//! Shipped scenarios against traces from an independent solver, and public benchmarks.

use crate::common::*;
use hydrolink::Results;

/// The worst error of any channel against `tests/expected/<name>.csv`.
pub fn worst_error(name: &str, results: &Results) -> f64 {
    let table = columns(&format!("tests/expected/{name}.csv"));
    let channel_error = |(channel, reference): &(String, Vec<f64>)| match table[0].0.as_str() {
        "time" => error(
            &table[0].1.iter().map(|&time| at(results, channel, time)).collect::<Vec<_>>(),
            reference,
        ),
        _ => error(results.channel(channel).unwrap(), reference),
    };
    let worst = table.iter().map(channel_error).fold(0.0, f64::max);
    println!("{name}: error {worst:.1e}");
    worst
}

fn error_with(name: &str, settings: &[(&str, &str)]) -> f64 {
    let mut scenario = shipped(name);
    settings.iter().for_each(|(key, value)| scenario.set(key, value).unwrap());
    worst_error(name, &finish(&scenario))
}

#[test]
fn runs_match_the_independent_solver() {
    for name in ["hitch-lift", "hitch-lower", "support-burst", "bench-bounce", "bench-valve"] {
        assert!(error_with(name, &[]) < 1e-3, "{name}");
    }
}

#[test]
fn runs_with_several_freedoms_match_the_independent_solver() {
    for name in ["crane", "z-bar-lift", "hitch-road", "bench-z-bar"] {
        assert!(error_with(name, &[("simulation.rtol", "1e-8")]) < 1e-3, "{name}");
    }
}

#[test]
fn the_error_shrinks_with_the_tolerance() {
    for name in ["hitch-lift", "hitch-lower"] {
        let errors =
            ["1e-4", "1e-6", "1e-8"].map(|rtol| error_with(name, &[("simulation.rtol", rtol)]));
        assert!(errors[1] < errors[0] / 5.0 && errors[2] < errors[1] / 5.0, "{name}: {errors:?}");
    }
}

#[test]
fn every_method_gives_the_same_lift() {
    for method in ["bdf", "dopri5", "rk4"] {
        assert!(
            error_with(
                "hitch-lift",
                &[("simulation.method", method), ("simulation.step", "0.05 ms")]
            ) < 1e-3,
            "{method}"
        );
    }
}

#[test]
fn the_lift_closes_its_energy() {
    for name in ["hitch-lift", "hitch-lower"] {
        let results = finish(&shipped(name));
        let potential = results.channel("energy.potential").unwrap();
        let raised = (last(&results, "energy.potential") - potential[0]).abs();
        assert!(largest(results.channel("energy.residual").unwrap()) < 1e-6 * raised);
    }
}

#[test]
fn lines_match_the_exact_solution_and_a_fine_grid() {
    assert!(error_with("oil-line", &[]) < 0.01);
    assert!(error_with("hitch-shock", &[]) < 0.02);
}

#[test]
fn tables_match_the_independent_solver() {
    for (name, points) in [("support", "12"), ("steering", "11")] {
        let mut scenario = shipped(name);
        scenario.set("analysis.points", points).unwrap();
        assert!(worst_error(name, &scenario.analyze().unwrap()) < 1e-6);
    }
}

#[test]
fn andrews_squeezer_matches_the_test_set() {
    let results = finish(&shipped("andrews"));
    let published = [
        ("k1", 15.81077119629904),
        ("k3", 0.04082224013073101),
        ("k5", 0.5244099658805304),
        ("k7", 1.048080741042263),
    ];
    for (body, angle) in published {
        let gap = last(&results, &format!("{body}.angle")) - angle;
        println!("andrews {body}: {gap:.1e} rad");
        assert!(gap.abs() < 1e-6);
    }
    assert_near(last(&results, "k1.omega"), 1139.920302151208, 1e-7);
}
