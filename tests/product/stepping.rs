//! A `Simulation` that its caller advances, works, reads and copies.

use crate::common::*;
use hydrolink::Simulation;

const FILLING: &str = "node.A = { volume = '1 L', pressure = 0 }
    pump.p = { to = 'A', flow = 0 }
    orifice.o = { from = 'A', to = 'tank', diameter = '1 mm', opening = 0 }
    simulation.duration = 1";

#[test]
fn stepping_with_the_scenarios_inputs_gives_the_whole_run() {
    for (name, channel, step) in [
        ("hitch-lift", "hitch.position", 0.01),
        ("hitch-lower", "A.pressure", 0.001),
        ("hitch-shock", "V.pressure", 0.00025),
        ("support-burst", "energy.dissipated", 0.01),
    ] {
        let mut scenario = shipped(name);
        scenario.set("simulation.sample", &step.to_string()).unwrap();
        scenario.set("simulation.rtol", "1e-8").unwrap();
        let (whole, mut simulation) = (finish(&scenario), scenario.start().unwrap());
        let step_to = |&time: &f64| {
            simulation.advance_to(time).unwrap();
            simulation.read(channel).unwrap()
        };
        let stepped: Vec<f64> = whole.channel("time").unwrap().iter().map(step_to).collect();
        let error = error(&stepped, whole.channel(channel).unwrap());
        assert!(error < if name == "hitch-shock" { 1e-3 } else { 1e-5 }, "{name}: {error}");
        let stops =
            |events: &[hydrolink::Event]| events.iter().filter(|e| e.kind == "stop").count();
        assert_eq!(stops(simulation.events()), stops(whole.events()));
    }
}

#[test]
fn an_input_is_held_until_it_is_set_again() {
    for method in ["auto", "bdf", "dopri5", "rk4"] {
        let text = format!("{FILLING}\nsimulation.method = '{method}'\nsimulation.step = 0.01");
        let mut simulation = over("", &text).start().unwrap();
        let mut pumped = 0.0;
        for (flow, seconds) in [(1e-6, 0.3), (0.0, 0.2), (4e-6, 0.45), (-2e-6, 0.5)] {
            simulation.set_input("pump.p.flow", flow).unwrap();
            assert_eq!(simulation.read("p.flow").unwrap(), flow);
            simulation.advance(0.5 * seconds).unwrap();
            simulation.advance(0.5 * seconds).unwrap();
            pumped += flow * seconds;
            assert_near(simulation.read("A.pressure").unwrap(), 1.4e9 * pumped / 1e-3, 1e-9);
        }
        assert_near(simulation.time(), 1.45, 1e-12);
        assert_eq!(simulation.warnings(), [""; 0]);
    }
}

#[test]
fn setting_an_input_is_the_same_as_a_step_in_its_signal() {
    let whole = finish(&over(
        "hitch-lift",
        "pump.supply.flow = [[1, 7e-4], [1, 2e-4], [2, 2e-4], [2, 5e-4]]\nsimulation.rtol = 1e-8",
    ));
    let mut simulation = over("hitch-lift", "simulation.rtol = 1e-8").start().unwrap();
    for flow in [7e-4, 2e-4, 5e-4] {
        simulation.set_input("pump.supply.flow", flow).unwrap();
        simulation.advance(1.0).unwrap();
    }
    assert_near(simulation.read("A.pressure").unwrap(), at(&whole, "A.pressure", 3.0), 1e-5);
    assert_near(simulation.read("ram.length").unwrap(), at(&whole, "ram.length", 3.0), 1e-7);
}

#[test]
fn an_input_set_before_the_first_step_shapes_the_start() {
    let text = FILLING.replace("pressure = 0", "pressure = 'steady'");
    let mut simulation = over("", &text).start().unwrap();
    simulation.set_input("pump.p.flow", 5e-5).unwrap();
    simulation.set_input("orifice.o.opening", 1.0).unwrap();
    assert_near(simulation.read("o.flow").unwrap(), 5e-5, 1e-8);
    let steady = simulation.read("A.pressure").unwrap();
    simulation.advance(1.0).unwrap();
    assert_near(simulation.read("A.pressure").unwrap(), steady, 1e-6);
}

#[test]
fn a_copy_goes_on_just_as_the_original_and_apart_from_it() {
    let mut original = shipped("hitch-shock").start().unwrap();
    original.advance(0.7).unwrap();
    let (mut copy, mut other) = (original.clone(), original.clone());
    other.set_input("pump.supply.flow", 0.0).unwrap();
    other.advance(0.1).unwrap();
    original.advance(0.6).unwrap();
    let wanted = original.read("V.pressure").unwrap();
    drop(original);
    let finished = std::thread::spawn(move || {
        copy.advance(0.6).unwrap();
        copy.read("V.pressure").unwrap()
    });
    assert_eq!(finished.join().unwrap(), wanted);
}

#[test]
fn a_wrong_call_is_an_error_with_its_mend_and_changes_nothing() {
    fn refused<T: std::fmt::Debug>(outcome: Result<T, hydrolink::Error>, words: &str) {
        let text = outcome.unwrap_err().to_string();
        assert!(text.contains(words), "{text}");
    }
    let mut simulation: Simulation = over("", FILLING).start().unwrap();
    simulation.advance(0.5).unwrap();
    refused(simulation.set_input("pump.p.flwo", 1.0), "pump.p.flow");
    refused(simulation.set_input("pump.p.flow", f64::NAN), "finite");
    refused(simulation.set_input("orifice.o.opening", 2.0), "must be from 0 to 1");
    refused(simulation.read("A.presure"), "A.pressure");
    refused(simulation.advance(-0.1), "cannot go to");
    refused(simulation.advance(f64::INFINITY), "cannot go to");
    simulation.advance(0.5).unwrap();
    assert_eq!(simulation.read("A.pressure").unwrap(), 0.0);

    let controlled = format!(
        "{FILLING}\ncontroller.c = {{ valve = 'o', measure = 'A.pressure', target = 1e6, gain = -1e-6 }}"
    );
    let mut simulation = over("", &controlled).start().unwrap();
    refused(simulation.set_input("orifice.o.opening", 1.0), "controller.c.target");
    refused(shipped("steering").start(), "[simulation]");
}

#[test]
fn one_that_has_stopped_says_why_and_can_still_be_read() {
    let text = "gravity = 0\nground = { O = [0, 0], Q = [1, 0] }
        body.crank = { points = { O = [0, 0], A = [0, 0.8] }, mass = 1, inertia = 1 }
        body.link = { points = { A = [0, 0.8], B = [0.8, 0.6] } }
        body.rocker = { points = { Q = [1, 0], B = [0.8, 0.6] } }
        mechanism.m = { coordinate = 'crank', velocity = 1 }\nsimulation.duration = 5";
    let mut simulation = over("", text).start().unwrap();
    let error = simulation.advance(5.0).unwrap_err().to_string();
    assert!(error.contains("dead point"), "{error}");
    assert_eq!(simulation.advance(1.0).unwrap_err().to_string(), error);
    assert_near(simulation.read("m.position").unwrap(), simulation.time(), 1e-6);
}
