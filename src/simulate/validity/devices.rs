//! The limits that valves, pumps and accumulators declare.

use super::watch::Watch;
use crate::hydraulics::Limit;
use crate::machine::Machine;
use crate::quantity::ATMOSPHERE;
use crate::quantity::dimension::{FLOW, PRESSURE};
use crate::quantity::display::{show, significant};

/// Of its rated flow. A wide-open relief valve's drop is then a tenth above `full`.
const RELIEF_OVERFLOW: f64 = 1.05;
/// It may pass up to this multiple in a shock that is no longer than `SHOCK`, s.
const RELIEF_SURGE: f64 = 1.25;
const SHOCK: f64 = 0.2;
/// A check valve is overused at this multiple of its flow, if its drop has also risen by so much, Pa.
const CHECK_OVERFLOW: f64 = 1.5;
const CHECK_EXTRA_DROP: f64 = 5e5;
/// Of its rated flow: 25 times the rated drop across a wide-open edge.
const SPOOL_OVERFLOW: f64 = 5.0;
/// A gush shorter than this, s, only lets a volume's compression out or in.
const GUSH: f64 = 0.05;
/// Of the gas's absolute pressure to its precharge.
const MOST_COMPRESSION: f64 = 10.0;
/// Up to this pressure, Pa, nitrogen is near enough to an ideal gas.
const IDEAL_GAS: f64 = 35e6;
/// Of the full travel.
const MOST_OVERSHOOT: f64 = 0.25;

pub fn watch(machine: &Machine, watches: &mut Vec<Watch>) {
    for (index, device) in machine.circuit.devices.iter().enumerate() {
        let (output, state) = (device.first_output, device.states.start);
        for limit in device.law.limits() {
            match limit {
                Limit::Relieves { flow } => watches.push(choked_relief(index, output, flow)),
                Limit::Passes { flow, drop, sense } => {
                    watches.push(choked_check(index, output, [flow, drop], sense))
                }
                Limit::Meters { flow, edges } => {
                    watches.push(flooded_spool(index, output..output + edges, flow))
                }
                Limit::Sucks { ends, input } => {
                    let ends = ends.into_iter().zip([1.0, -1.0]);
                    let inlets =
                        ends.filter(|end| machine.circuit.nodes[end.0].kind.state().is_some());
                    watches.extend(
                        inlets.map(|(node, sense)| starved_pump(index, node, input, sense)),
                    );
                }
                Limit::Gas { node, precharge, exponent } => {
                    // With no precharge it is a plain air vessel, which has no bladder to crush.
                    watches.extend((precharge > 0.0).then(|| crushed_gas(index, node, precharge)));
                    watches.extend((exponent <= 1.4).then(|| dense_gas(index, node)));
                }
                Limit::Overshoots { least } => watches.push(overshoot(index, state, least)),
            }
        }
    }
}

fn part(machine: &Machine, index: usize) -> String {
    let device = &machine.circuit.devices[index];
    format!("{} `{}`", device.kind, device.name)
}

fn past_its_flow(machine: &Machine, index: usize, [rated, times]: [f64; 2], when: &str) -> String {
    format!(
        "{} is wide open and past its `flow` of {} from {when}, by up to {} times",
        part(machine, index),
        show(rated, FLOW),
        significant(times, 3)
    )
}

fn choked_relief(index: usize, output: usize, rated: f64) -> Watch {
    Watch::new(
        move |now, _| {
            let outputs = &now.flows.outputs[output..];
            // A valve that lags passes a surge before it is wide open; that is within its law.
            (outputs[0] / (RELIEF_OVERFLOW * rated)).min(if outputs[1] < 0.98 {
                1.0
            } else {
                f64::MAX
            })
        },
        move |machine, worst, when| {
            format!(
                "{}: it acts as a fixed orifice there, and no longer limits the pressure; choose a larger valve, or give the `flow` and `full` at the top of its curve",
                past_its_flow(machine, index, [rated, worst * RELIEF_OVERFLOW], when)
            )
        },
    )
    .lasting(SHOCK, 0.25)
    .or_reaching(RELIEF_SURGE / RELIEF_OVERFLOW)
}

fn choked_check(index: usize, output: usize, [rated, drop]: [f64; 2], sense: f64) -> Watch {
    let allowed = CHECK_OVERFLOW.max((1.0 + CHECK_EXTRA_DROP / drop).sqrt());
    Watch::new(
        move |now, _| {
            let flow = now.flows.outputs[output];
            (if sense == 0.0 { flow.abs() } else { sense * flow }) / (allowed * rated)
        },
        move |machine, worst, when| {
            format!(
                "{}: its drop is extrapolated as an orifice's, to {}; choose a larger valve, or throttle the flow",
                past_its_flow(machine, index, [rated, worst * allowed], when),
                show(drop * (worst * allowed).powi(2), PRESSURE)
            )
        },
    )
    .lasting(GUSH, 0.5)
}

fn flooded_spool(index: usize, edges: std::ops::Range<usize>, rated: f64) -> Watch {
    Watch::new(
        move |now, _| {
            let flows = now.flows.outputs[edges.clone()].iter();
            flows.fold(0.0, |most, flow| flow.abs().max(most)) / (SPOOL_OVERFLOW * rated)
        },
        move |machine, worst, when| {
            format!(
                "{} is far past its `flow` of {} from {when}, by up to {} times: flow forces, which are not modelled, would pull a real spool shut; choose a larger valve, or give its `flow` at a `drop` nearer to that in use",
                part(machine, index),
                show(rated, FLOW),
                significant(worst * SPOOL_OVERFLOW, 3)
            )
        },
    )
    .lasting(GUSH, 0.5)
}

/// Its strain is 2 at the vapour pressure, and rises to 3 as the filling falls to nothing.
fn starved_pump(index: usize, node: usize, input: usize, sense: f64) -> Watch {
    Watch::new(
        move |now, _| {
            let filling = now.flows.fillings[node];
            let starves = now.flows.cavitating[node] || filling < 1.0;
            if starves && sense * now.inputs[input] > 0.0 { 3.0 - filling } else { 0.0 }
        },
        move |machine, worst, when| {
            let outcome = match worst > 2.0 {
                true => format!(
                    "once that node's oil is drawn it delivers only what reaches it, down to {:.0} % of its flow",
                    100.0 * (3.0 - worst)
                ),
                false => "it lives on that node's oil, and a real one would already deliver less"
                    .to_owned(),
            };
            format!(
                "{} is starved from {when}: its inlet, node `{}`, cavitates, and {outcome}; widen the suction path, boost the inlet, or slow the pump",
                part(machine, index),
                machine.circuit.nodes[node].name
            )
        },
    )
}

fn crushed_gas(index: usize, node: usize, precharge: f64) -> Watch {
    let most = MOST_COMPRESSION * (precharge + ATMOSPHERE);
    Watch::new(
        move |now, _| (now.flows.pressures[node] + ATMOSPHERE) / most,
        move |machine, worst, when| {
            format!(
                "the gas in {} passes {MOST_COMPRESSION} times its precharge at {when}, and reaches {} times: one exponent no longer describes it, and a bladder would be crushed; raise `precharge`, or give it more `volume`",
                part(machine, index),
                significant(worst * MOST_COMPRESSION, 3)
            )
        },
    )
}

fn dense_gas(index: usize, node: usize) -> Watch {
    Watch::new(
        move |now, _| f64::from(now.flows.above[index]) * now.flows.pressures[node] / IDEAL_GAS,
        move |machine, _, when| {
            format!(
                "the gas in {} passes {} at {when}, where nitrogen is much stiffer than an ideal gas; give the maker's `exponent` for that pressure, which is above 1.4",
                part(machine, index),
                show(IDEAL_GAS, PRESSURE)
            )
        },
    )
}

fn overshoot(index: usize, state: usize, least: f64) -> Watch {
    Watch::new(
        move |_, states| (states[state] - 1.0).max(least - states[state]) / MOST_OVERSHOOT,
        move |machine, worst, when| {
            format!(
                "{} swings past the end of its travel at {when}, by up to {:.0} % of it: the travel is clipped, not stopped, so it stays there too long and rebounds too far; raise `damping_ratio`, or use `lag`",
                part(machine, index),
                100.0 * worst * MOST_OVERSHOOT
            )
        },
    )
}
