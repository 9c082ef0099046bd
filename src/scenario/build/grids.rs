//! The lines' grids, which follow from the tolerance and the signals.

use super::excitations::excitations;
use super::{Builder, MOST_STEPS};
use crate::hydraulics::{choose_grids, lumped_scales};
use crate::quantity::{dimension::TIME, display::show};
use crate::simulate::{Method, Settings};

/// Grid points times ticks, over all lines: some minutes of work.
const MOST_LINE_WORK: f64 = 2e10;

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
