//! The pressures of the nodes that have no volume.
//!
//! A line's delay parts its two ends, so only junctions that one device joins are solved together.
//! Each is tried by the secant method on its own balance; where that fails they are settled at once.

use super::circuit::{Circuit, Ledger, NodeKind};
use super::line::Ends;
use super::settle::Settler;

const SECANT_ROUNDS: usize = 10;

/// What the devices feed a junction near one pressure, and how much less for each pascal more.
#[derive(Clone, Copy, Debug, Default)]
struct Feed {
    pressure: f64,
    flow: f64,
    slope: f64,
}

#[derive(Clone, Debug)]
struct Junction {
    node: usize,
    /// Each line that ends here, and which end that is.
    ends: Vec<(usize, usize)>,
    /// The lines take `admittance · pressure - offer`.
    admittance: f64,
    offer: f64,
    last: Feed,
    /// Where every search starts, so that no result depends on the order of the calls.
    kept: Feed,
}

#[derive(Clone, Debug, Default)]
pub struct Cluster {
    junctions: Vec<Junction>,
    devices: Vec<usize>,
    settler: Settler,
}

/// What a cluster is solved within.
pub struct Surroundings<'a> {
    pub pressures: &'a mut [f64],
    pub ledger: &'a mut Ledger,
    pub ends: &'a [Ends],
    pub cavitating: &'a [bool],
    pub floor: f64,
    /// The share of a pressure to which it is wanted.
    pub precision: f64,
}

/// The clusters, and for each node the one that it is in.
pub fn clusters(circuit: &Circuit) -> (Vec<Cluster>, Vec<Option<usize>>) {
    let count = circuit.nodes.len();
    let is_junction = |node: &usize| matches!(circuit.nodes[*node].kind, NodeKind::Junction { .. });
    let (mut clusters, mut owners) = (Vec::new(), vec![None; count]);
    if circuit.lines.is_empty() {
        return (clusters, owners);
    }
    let (mut devices_at, mut ends_at) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (index, device) in circuit.devices.iter().enumerate() {
        device.ports.iter().for_each(|port| devices_at[port.1].push(index));
    }
    for (index, line) in circuit.lines.iter().enumerate() {
        (0..2).for_each(|end| ends_at[line.ends[end]].push((index, end)));
    }
    for first in (0..count).filter(is_junction) {
        let (mut cluster, mut waiting) = (Cluster::default(), vec![first]);
        while let Some(node) = waiting.pop() {
            if owners[node].is_some() {
                continue;
            }
            owners[node] = Some(clusters.len());
            let (ends, feed) = (std::mem::take(&mut ends_at[node]), Feed::default());
            let junction =
                Junction { node, ends, admittance: 0.0, offer: 0.0, last: feed, kept: feed };
            cluster.junctions.push(junction);
            cluster.devices.extend(&devices_at[node]);
            let ports = devices_at[node].iter().flat_map(|&device| &circuit.devices[device].ports);
            waiting.extend(ports.map(|port| port.1).filter(is_junction));
        }
        cluster.devices.sort_unstable();
        cluster.devices.dedup();
        clusters.extend((!cluster.junctions.is_empty()).then_some(cluster));
    }
    (clusters, owners)
}

impl Junction {
    /// The pressure that balances it, if the devices' feed is straight.
    #[inline]
    fn balanced(&self) -> f64 {
        let Feed { pressure, flow, slope } = self.last;
        pressure + (self.offer + flow - self.admittance * pressure) / (self.admittance + slope)
    }
}

impl Cluster {
    /// Those that end at it, with repeats.
    pub fn lines(&self) -> impl Iterator<Item = usize> {
        self.junctions.iter().flat_map(|junction| &junction.ends).map(|end| end.0)
    }

    pub fn remember(&mut self) {
        self.junctions.iter_mut().for_each(|junction| junction.kept = junction.last);
    }

    /// `pass` adds one device's flows to the ledger. A line's end always takes more flow at more
    /// pressure, so a solution exists.
    #[inline]
    pub fn solve(
        &mut self,
        around: &mut Surroundings,
        mut pass: impl FnMut(usize, &[f64], &mut Ledger),
    ) {
        for junction in &mut self.junctions {
            (junction.admittance, junction.offer, junction.last) = (0.0, 0.0, junction.kept);
            for &(line, end) in &junction.ends {
                junction.admittance += around.ends[line].admittance;
                junction.offer += around.ends[line].admittance * around.ends[line].arrivals[end];
            }
            around.pressures[junction.node] =
                if around.cavitating[junction.node] { around.floor } else { junction.balanced() };
        }
        if !self.devices.is_empty() && !self.try_secants(around, &mut pass) {
            self.settle(around, &mut pass);
        }
    }

    #[inline]
    fn try_secants(
        &mut self,
        around: &mut Surroundings,
        pass: &mut impl FnMut(usize, &[f64], &mut Ledger),
    ) -> bool {
        let mut before = 0.0;
        for round in 0..SECANT_ROUNDS {
            self.junctions.iter().for_each(|junction| around.ledger.inflow[junction.node] = 0.0);
            self.devices.iter().for_each(|&device| pass(device, around.pressures, around.ledger));
            let mut miss = 0.0;
            for junction in self.junctions.iter_mut().filter(|own| !around.cavitating[own.node]) {
                let (pressure, flow) =
                    (around.pressures[junction.node], around.ledger.inflow[junction.node]);
                let (scale, moved) = (pressure.abs() + 1e5, pressure - junction.last.pressure);
                let slope = match round > 0 && moved.abs() > 1e-11 * scale {
                    true => ((junction.last.flow - flow) / moved).max(0.0),
                    false => junction.last.slope,
                };
                junction.last = Feed { pressure, flow, slope };
                around.pressures[junction.node] = junction.balanced();
                // The lines alone would close the balance within this share of the pressure.
                let surplus = junction.offer + flow - junction.admittance * pressure;
                miss += surplus.abs() / (junction.admittance * scale);
            }
            // The step just taken gains at least as much again as the one before it.
            if miss <= around.precision || miss * miss <= around.precision * before {
                return true;
            }
            if round >= 3 && miss > 0.7 * before || miss.is_nan() {
                return false;
            }
            before = miss;
        }
        false
    }

    #[cold]
    fn settle(
        &mut self,
        around: &mut Surroundings,
        pass: &mut impl FnMut(usize, &[f64], &mut Ledger),
    ) {
        let cavitating = around.cavitating;
        let mut free: Vec<&mut Junction> =
            self.junctions.iter_mut().filter(|junction| !cavitating[junction.node]).collect();
        let mut found: Vec<f64> = free.iter().map(|junction| junction.kept.pressure).collect();
        let _ = self.settler.solve(&mut found, |tried, inflows| {
            for (junction, &pressure) in free.iter().zip(tried) {
                around.pressures[junction.node] = pressure;
                around.ledger.inflow[junction.node] =
                    junction.offer - junction.admittance * pressure;
            }
            self.devices.iter().for_each(|&device| pass(device, around.pressures, around.ledger));
            for (inflow, junction) in inflows.iter_mut().zip(&free) {
                *inflow = around.ledger.inflow[junction.node];
            }
        });
        for (junction, pressure) in free.iter_mut().zip(found) {
            around.pressures[junction.node] = pressure;
            let flow = junction.admittance * pressure - junction.offer;
            let slope = Some(junction.last.slope).filter(|slope| slope.is_finite()).unwrap_or(0.0);
            junction.last = Feed { pressure, flow, slope };
        }
    }
}
