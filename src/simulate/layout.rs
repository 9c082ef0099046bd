//! Where each state lies in the state vector, and what its error is judged against.

use crate::machine::Machine;
use std::ops::Range;

/// Each freedom's position and speed, the circuit's states, each controller's integral, each lag's
/// output, and last the energy supplied and the energy dissipated.
#[derive(Clone, Debug)]
pub struct Layout {
    pub circuit: Range<usize>,
    pub integrals: Range<usize>,
    pub lags: Range<usize>,
    pub supplied: usize,
    pub dissipated: usize,
}

/// A state's error is judged against `rtol (floor + relative · |state|)`.
#[derive(Clone, Debug)]
pub struct Scales {
    pub floors: Vec<f64>,
    relative: Vec<f64>,
    pub rtol: f64,
}

impl Layout {
    pub fn new(machine: &Machine) -> Self {
        let first = Self::position(machine.travels.len());
        let circuit = first..first + machine.circuit.state_scales.len();
        let integrals = circuit.end..circuit.end + machine.controllers.len();
        let lags = integrals.end..integrals.end + machine.lags.len();
        Self { supplied: lags.end, dissipated: lags.end + 1, circuit, integrals, lags }
    }

    /// The states that inputs are worked out from directly.
    #[inline]
    pub fn memory(&self) -> Range<usize> {
        self.integrals.start..self.lags.end
    }

    #[inline]
    pub const fn position(freedom: usize) -> usize {
        2 * freedom
    }

    #[inline]
    pub const fn speed(freedom: usize) -> usize {
        2 * freedom + 1
    }

    /// The states on which the rates depend: all but the energies.
    pub fn acting(&self) -> usize {
        self.supplied
    }

    pub fn count(&self) -> usize {
        self.dissipated + 1
    }

    /// The part that a state belongs to, for a message.
    pub fn owner(&self, machine: &Machine, state: usize) -> String {
        let mut freedoms = machine.linkage.freedoms.iter().enumerate();
        if self.circuit.contains(&state) {
            machine.circuit.owner_of_state(state - self.circuit.start)
        } else if self.integrals.contains(&state) {
            format!("controller `{}`", machine.controllers[state - self.integrals.start].name)
        } else if self.lags.contains(&state) {
            format!(
                "the lag of `{}`",
                machine.inputs[machine.lags[state - self.lags.start].output].channel
            )
        } else if let Some((_, own)) = freedoms.find(|own| state <= Self::speed(own.0)) {
            let mechanism = &machine.linkage.mechanisms[own.mechanism];
            match mechanism.is_coupled() {
                true => format!(
                    "`{}` of mechanism `{}`",
                    own.coordinate.name(&machine.linkage.parts),
                    mechanism.name
                ),
                false => format!("mechanism `{}`", mechanism.name),
            }
        } else {
            "the power that is supplied or lost".into()
        }
    }
}

impl Scales {
    pub fn new(machine: &Machine, layout: &Layout, rtol: f64) -> Self {
        let (mut floors, mut relative) = (vec![0.1; layout.count()], vec![1.0; layout.count()]);
        for index in 0..machine.travels.len() {
            // A position's error must not depend on where its zero is.
            let (position, scale) = (Layout::position(index), machine.travel_scale(index));
            (floors[position], relative[position]) = (0.1 * scale, 0.0);
            floors[Layout::speed(index)] = 0.02 * scale;
        }
        floors[layout.circuit.clone()].copy_from_slice(&machine.circuit.state_scales);
        for (floor, lag) in floors[layout.lags.clone()].iter_mut().zip(&machine.lags) {
            *floor = 1e-3 * machine.inputs[lag.output].dim.typical();
        }
        // The energies serve the audit alone, which asks less of them. The start sets their floors.
        relative[layout.acting()..].fill(10.0);
        Self { floors, relative, rtol }
    }

    #[inline]
    pub fn size(&self, state: usize, value: f64) -> f64 {
        self.floors[state] + self.relative[state] * value.abs()
    }

    /// The state whose rate is largest against its size.
    pub fn fastest(&self, state: &[f64], rates: &[f64]) -> usize {
        let paces =
            (0..state.len()).map(|index| rates[index].abs() / self.size(index, state[index]));
        paces.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |fastest| fastest.0)
    }
}
