//! Pin friction that starts from remembered torques, against the same from none.

use super::Instant;
use crate::Scenario;

/// The acceleration of the hitch as it rises under a thrust.
fn acceleration(now: &mut Instant, position: f64, thrust: f64) -> f64 {
    now.place(0, position, 0.05).unwrap();
    now.apply_loads();
    now.cylinders[0].thrust = thrust;
    now.accelerate(0, 1.0).unwrap();
    now.freedoms[0].travel.second
}

#[test]
fn remembered_friction_keeps_an_evaluation_precise_and_free_of_the_order_of_calls() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/hitch-pins.toml");
    let case = Scenario::load(path).unwrap().case(&[]).unwrap();
    let mut now = Instant::new(&case.machine);
    let exact = acceleration(&mut now, 0.55, 2e5);
    let state = now.freedoms[0];
    let scale =
        (state.friction + state.applied.abs() + state.reduced.weight.abs()) / state.reduced.mass;
    for precision in [1e-4, 1e-6, 1e-9] {
        now.precision = precision;
        acceleration(&mut now, 0.54, 1.9e5);
        now.remember_friction();
        let first = acceleration(&mut now, 0.55, 2e5);
        assert!((first - exact).abs() <= precision * scale, "{first} for {exact} at {precision}");

        acceleration(&mut now, 0.45, 1e5);
        now.solve_reactions(0);
        assert_eq!(acceleration(&mut now, 0.55, 2e5), first);
    }
}
