//! The lines' grids, which follow from the tolerance and the signals.

use super::{Builder, MOST_STEPS};
use crate::hydraulics::{Excitation, choose_grids, lumped_scales};
use crate::machine::{Machine, Source};
use crate::quantity::{dimension::TIME, display::show};
use crate::simulate::{Method, Settings};

/// Grid points times ticks, over all lines: some minutes of work.
const MOST_LINE_WORK: f64 = 2e10;

/// Each signal of time, behind the lag of the valve that it works, itself or through a controller.
fn excitations(machine: &Machine, duration: f64) -> Vec<Excitation> {
    let mut delays = vec![0.0; machine.inputs.len()];
    for (input, delay) in machine.circuit.devices.iter().flat_map(|device| device.law.inputs()) {
        delays[input] = delay;
        if let Source::Controller(controller, _) = machine.inputs[input].source {
            delays[machine.controllers[controller].target] = delay;
        }
    }
    let timed = machine.inputs.iter().zip(delays).filter_map(|(input, delay)| {
        let Source::Time(signal) = &input.source else { return None };
        let has_steps = !signal.steps(duration).is_empty();
        Some(Excitation { quickest: signal.quickest_change(duration), has_steps, delay })
    });
    timed.collect()
}

impl Builder<'_> {
    pub(super) fn grid_lines(&mut self, settings: &Settings) {
        let machine = &mut self.machine;
        if machine.circuit.lines.is_empty() {
            return;
        }
        let (inputs, circuit) = (excitations(machine, settings.duration), &mut machine.circuit);
        // A fixed step takes no notice of `rtol`, and could not follow a lumped line's states.
        let is_fixed = matches!(settings.method, Method::Rk4(_));
        for line in circuit.lines.iter_mut().filter(|_| !is_fixed) {
            let first = circuit.state_scales.len();
            circuit.state_scales.extend(lumped_scales(line, &circuit.fluid, settings.rtol));
            line.states = first..circuit.state_scales.len();
        }
        let rtol = if is_fixed { 1e-6 } else { settings.rtol };
        choose_grids(&mut circuit.lines, &circuit.fluid, &inputs, rtol);
        let mut work = 0.0;
        for (line, section) in circuit.lines.iter().zip(self.root.tables("line")) {
            // A line that can be lumped is seldom on its grid.
            let reaches = if line.states.is_empty() { line.reaches as f64 } else { 1.0 };
            let ticks = settings.duration / line.transit() * reaches;
            work += ticks * reaches;
            if ticks > MOST_STEPS || work > MOST_LINE_WORK {
                let cause = format!(
                    "line `{}` needs a step of {}, and the run would pass the limit of {MOST_STEPS:.0e} steps or {MOST_LINE_WORK:.0e} grid updates",
                    line.name,
                    show(line.tick(), TIME)
                );
                return section.fault("length", cause, "shorten `duration`, give fewer `reaches`, or replace a very short line by a node's volume");
            }
        }
    }
}
