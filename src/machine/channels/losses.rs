//! What each part has dissipated so far, and the two sums of the circuit's efficiency.

use super::{Catalog, Needs};
use crate::machine::{Account, Machine, Struck, Tally};
use crate::quantity::dimension::TORQUE;
use std::collections::HashMap;

impl Catalog {
    pub(super) fn add_losses(&mut self, machine: &Machine) {
        let accounts = Account::all_of(machine);
        let (mut places, mut parts) = (HashMap::new(), Vec::<(String, Vec<_>)>::new());
        for (column, &account) in accounts.iter().enumerate() {
            let name = match account {
                Account::Stop(Struck::Freedom(own)) => {
                    if machine.travels[own].stops.iter().all(|stop| stop.cylinder.is_some()) {
                        continue;
                    }
                    machine.freedom_channel(own, "dissipated")
                }
                _ => account.describe(machine).0 + ".dissipated",
            };
            let place = *places.entry(name.clone()).or_insert(parts.len());
            if place == parts.len() {
                parts.push((name, Vec::new()));
            }
            parts[place].1.push((column, account));
        }
        for (name, own) in parts {
            self.add_named(name, TORQUE, Needs::LOSSES, move |now| {
                own.iter().map(|&(column, account)| now.dissipated_by(column, account)).sum()
            });
        }
        let sums = [("useful", Tally::USEFUL), ("drawn", Tally::DRAWN)];
        for (field, from_end) in sums.into_iter().filter(|_| machine.has_actuators()) {
            self.add("energy", field, TORQUE, Needs::LOSSES, move |now| {
                now.tally.at(now.tally.width.saturating_sub(from_end), now.time)
            });
        }
    }
}
