//! Watches the limits that the components declare.

use super::watch::Watch;
use crate::hydraulics::{Breach, Limit, Sight};
use crate::machine::Machine;

pub fn watch(machine: &Machine, watches: &mut Vec<Watch>) {
    let circuit = &machine.circuit;
    let applies = |limit: &Limit| {
        limit.needs_node.is_none_or(|node| circuit.nodes[node].kind.state().is_some())
    };
    for (index, device) in circuit.devices.iter().enumerate() {
        for Limit { strain, warning, patience, .. } in
            device.law.limits().into_iter().filter(applies)
        {
            let (first_output, own) = (device.first_output, device.states.clone());
            let mut watch = Watch::new(
                move |now, states| {
                    strain(&Sight {
                        time: now.time,
                        outputs: &now.flows.outputs[first_output..],
                        states: &states[own.clone()],
                        above: now.flows.above[index],
                        inputs: &now.inputs,
                        pressures: &now.flows.pressures,
                        fillings: &now.flows.fillings,
                        cavitating: &now.flows.cavitating,
                    })
                },
                move |machine, worst, when| {
                    let device = &machine.circuit.devices[index];
                    let part = &format!("{} `{}`", device.kind, device.name);
                    warning(&Breach { part, worst, when, nodes: &machine.circuit.nodes })
                },
            );
            watch.patience = patience;
            watches.push(watch);
        }
    }
}
