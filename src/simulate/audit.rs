//! The energy audit. Its terms are computed apart from the equations of motion, so a slip in either
//! shows as a residual.

use super::system::System;
use super::{Method, Settings};
use crate::machine::Energy;
use crate::results::{EnergyBalance, Summary};

pub struct Audit {
    first: Energy,
    balance: EnergyBalance,
    /// The energy that the tolerance on the states leaves uncertain, for an rtol of 1.
    resolution: f64,
}

impl Audit {
    /// `system` must hold the energy at the start.
    pub fn new(system: &System) -> Self {
        Self { first: system.now.energy, balance: EnergyBalance::default(), resolution: 0.0 }
    }

    /// After `System::prepare` with `Needs::ENERGY`.
    pub fn update(&mut self, system: &System) {
        let now = &system.now;
        let Energy { kinetic, potential, supplied, dissipated, residual } = now.energy;
        let (gained, raised) = (kinetic - self.first.kinetic, potential - self.first.potential);
        let turnover = [supplied, dissipated, kinetic, raised]
            .into_iter()
            .fold(self.balance.turnover, |most, term| most.max(term.abs()));
        let worst_residual = self.balance.worst_residual.max(residual.abs());
        self.balance = EnergyBalance {
            supplied,
            dissipated,
            kinetic: gained,
            potential: raised,
            residual,
            worst_residual,
            turnover,
        };
        let mechanical =
            now.mechanisms.iter().zip(system.floors.chunks(2)).map(|(state, floors)| {
                (state.reduced.weight.abs() + state.applied.abs()) * floors[0]
                    + state.reduced.mass * floors[1].powi(2)
            });
        let stored = (potential
            - now.mechanisms.iter().map(|state| state.reduced.potential).sum::<f64>())
        .abs();
        self.resolution = self.resolution.max(mechanical.sum::<f64>() + stored + 1e-3);
    }

    pub fn conclude(self, system: &System, settings: &Settings, summary: &mut Summary) {
        let has_lines = !system.now.flows.waves.is_empty();
        let rtol = if matches!(settings.method, Method::Rk4(_)) { 1e-6 } else { settings.rtol };
        // Errors add up over the steps; a line's grid adds its own, whatever the tolerance.
        let share = (1000.0 * rtol).clamp(1e-7, 0.05).max(if has_lines { 0.01 } else { 0.0 });
        let balance = self.balance;
        if balance.worst_residual
            > share * balance.turnover + 100.0 * rtol.max(1e-10) * self.resolution
        {
            let mend = match settings.method {
                Method::Rk4(_) => "shorten `step`",
                _ if has_lines => "tighten `rtol`, or give the lines more `reaches`",
                _ => "tighten `rtol`",
            };
            let percent =
                100.0 * balance.worst_residual / balance.turnover.max(balance.worst_residual);
            summary.warnings.push(format!("the energy does not balance: the residual reaches {percent:.2} % of the energy turned over; {mend}"));
        }
        summary.energy = Some(balance);
    }
}
