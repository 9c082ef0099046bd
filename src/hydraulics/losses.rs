//! The heat of each device and each line. An evaluation keeps only their sum, so they are passed
//! once more, into a ledger of their own.

use super::circuit::Ledger;
use super::{Flows, TANK};

#[derive(Clone, Debug)]
pub struct CircuitLosses {
    /// In watts. A line on its grid keeps its own record of the rest.
    pub devices: Vec<f64>,
    pub lines: Vec<f64>,
    ledger: Ledger,
    rates: Vec<f64>,
}

impl CircuitLosses {
    pub fn new(flows: &Flows) -> Self {
        Self {
            devices: vec![0.0; flows.circuit.devices.len()],
            lines: vec![0.0; flows.circuit.lines.len()],
            ledger: flows.ledger.clone(),
            rates: vec![0.0; flows.circuit.state_scales.len()],
        }
    }

    /// After `Flows::evaluate`, which it leaves as it was.
    pub fn measure(&mut self, flows: &mut Flows, inputs: &[f64], states: &[f64]) {
        self.ledger.shaft_speeds.copy_from_slice(&flows.ledger.shaft_speeds);
        std::mem::swap(&mut self.ledger, &mut flows.ledger);
        flows.ledger.dissipated = 0.0;
        for (device, lost) in self.devices.iter_mut().enumerate() {
            flows.feed([device, TANK], inputs, (states, &mut self.rates));
            *lost = std::mem::take(&mut flows.ledger.dissipated);
        }
        let mut lines = self.lines.iter_mut();
        flows.pass_lines(states, &mut self.rates, |ledger| {
            lines.next().into_iter().for_each(|lost| *lost = std::mem::take(&mut ledger.dissipated))
        });
        std::mem::swap(&mut self.ledger, &mut flows.ledger);
    }
}
