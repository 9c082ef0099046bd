//! The sparse Jacobian of the rates, by differences.
//!
//! States that no rate shares are nudged together. A node that many parts meet at would share them
//! all, so its rate is differenced flow by flow. The count of evaluations then stays the same
//! however many axes a machine has.

use crate::hydraulics::NodeKind;
use crate::machine::Trouble;
use crate::simulate::system::System;
use crate::simulate::wiring::{Item, Term, Wiring};

/// A node with more flows than this is taken flow by flow.
const CROWDED: usize = 8;
/// As a share of a state's size.
const NUDGE: f64 = 1e-8;

/// Something that is differenced.
#[derive(Clone, Copy, Debug)]
enum Gauged {
    Rate(usize),
    /// One flow into a node.
    Flow(usize, Term),
}

/// States that are nudged together, and the entries that this gives: each with its place among the
/// gauged.
#[derive(Clone, Debug, Default)]
struct Colour {
    states: Vec<usize>,
    entries: Vec<[usize; 2]>,
}

#[derive(Clone, Debug)]
pub struct Jacobian {
    /// Each entry's row and column. Entries in one place add up.
    pub places: Vec<[usize; 2]>,
    pub values: Vec<f64>,
    gauged: Vec<Gauged>,
    colours: Vec<Colour>,
    /// For each of the gauged: what turns it into a rate, and its value at the base.
    bases: Vec<[f64; 2]>,
    nudged: Vec<f64>,
    scratch: Vec<f64>,
}

/// Each thing to difference, with its row and the states that it depends on.
fn list_gauged(system: &System) -> Vec<(Gauged, usize, Vec<usize>)> {
    let (now, layout) = (&system.now, &system.layout);
    let mut wiring = Wiring::new(now, layout);
    wiring.allow_for_holds(now);
    let (mut list, mut is_by_flows) = (Vec::new(), vec![false; layout.acting()]);
    let is_held =
        |node| now.readings.iter().any(|own| own.gauge == crate::machine::Gauge::Pressure(node));
    for (index, node) in now.machine.circuit.nodes.iter().enumerate() {
        let NodeKind::Volume { state, .. } = node.kind else { continue };
        if wiring.terms[index].len() > CROWDED && !is_held(index) {
            let row = layout.circuit.start + state;
            is_by_flows[row] = true;
            for (term, item) in wiring.terms[index].clone() {
                let states = wiring.states_behind(&[item, Item::State(row)]);
                list.push((Gauged::Flow(index, term), row, states));
            }
        }
    }
    for row in (0..layout.acting()).filter(|&row| !is_by_flows[row]) {
        list.push((Gauged::Rate(row), row, wiring.states_behind(&[Item::Rate(row)])));
    }
    list
}

impl Jacobian {
    pub fn new(system: &System) -> Self {
        let (list, count) = (list_gauged(system), system.layout.acting());
        let mut readers = vec![Vec::new(); count];
        for (place, (_, _, states)) in list.iter().enumerate() {
            states.iter().for_each(|&state| readers[state].push(place));
        }
        let mut states: Vec<usize> =
            (0..count).filter(|&state| !readers[state].is_empty()).collect();
        states.sort_by_key(|&state| std::cmp::Reverse(readers[state].len()));
        // For each colour, which of the gauged it already moves.
        let (mut colours, mut moved, mut places) =
            (Vec::<Colour>::new(), Vec::<Vec<bool>>::new(), Vec::new());
        for state in states {
            let is_free = |moved: &Vec<bool>| readers[state].iter().all(|&place| !moved[place]);
            let colour = moved.iter().position(is_free).unwrap_or(moved.len());
            if colour == moved.len() {
                moved.push(vec![false; list.len()]);
                colours.push(Colour::default());
            }
            colours[colour].states.push(state);
            for &place in &readers[state] {
                moved[colour][place] = true;
                colours[colour].entries.push([places.len(), place]);
                places.push([list[place].1, state]);
            }
        }
        Self {
            values: vec![0.0; places.len()],
            places,
            gauged: list.iter().map(|own| own.0).collect(),
            colours,
            bases: vec![[0.0; 2]; list.len()],
            nudged: vec![0.0; system.layout.count()],
            scratch: vec![0.0; system.layout.circuit.len()],
        }
    }

    /// How many evaluations it takes.
    pub fn cost(&self) -> usize {
        self.colours.len() + 1
    }

    #[inline]
    fn read(gauged: Gauged, system: &mut System, state: &[f64], scratch: &mut [f64]) -> f64 {
        let (now, states) = (&mut system.now, &state[system.layout.circuit.clone()]);
        match gauged {
            Gauged::Rate(row) => system.equations.rates[row],
            Gauged::Flow(node, Term::Device(device)) => {
                now.flows.feed([device, node], &now.inputs, (states, scratch))
            }
            Gauged::Flow(_, Term::Line(line, end)) => -now.flows.line_inflows(line)[end],
            Gauged::Flow(node, Term::Cylinder(strut)) => {
                -now.cylinders[strut].area_on(node) * now.cylinder_speed(strut)
            }
        }
    }

    pub fn update(&mut self, system: &mut System, time: f64, state: &[f64]) -> Result<(), Trouble> {
        let precision = system.set_precision(1e-13);
        let outcome = self.difference(system, time, state);
        system.set_precision(precision);
        outcome
    }

    fn difference(&mut self, system: &mut System, time: f64, state: &[f64]) -> Result<(), Trouble> {
        system.evaluate_once(time, state)?;
        for (base, gauged) in self.bases.iter_mut().zip(&self.gauged) {
            base[0] = match *gauged {
                Gauged::Rate(_) => 1.0,
                Gauged::Flow(node, _) => 1.0 / system.now.flows.capacity(node),
            };
        }
        for (base, &gauged) in self.bases.iter_mut().zip(&self.gauged) {
            base[1] = Self::read(gauged, system, state, &mut self.scratch);
        }
        self.nudged.copy_from_slice(state);
        for colour in &self.colours {
            for &own in &colour.states {
                self.nudged[own] += NUDGE * (system.scales.floors[own] + state[own].abs());
            }
            system.evaluate_once(time, &self.nudged)?;
            for &[entry, place] in &colour.entries {
                let ([scale, base], column) = (self.bases[place], self.places[entry][1]);
                let moved = Self::read(self.gauged[place], system, &self.nudged, &mut self.scratch);
                self.values[entry] = scale * (moved - base) / (self.nudged[column] - state[column]);
            }
            colour.states.iter().for_each(|&own| self.nudged[own] = state[own]);
        }
        Ok(())
    }

    /// Writes how fast each state would return, were the others held.
    pub fn write_decays(&self, decays: &mut [f64]) {
        decays.fill(0.0);
        for (&[row, column], value) in self.places.iter().zip(&self.values) {
            decays[row] -= if row == column { *value } else { 0.0 };
        }
    }

    /// Writes its product with a vector.
    pub fn times(&self, vector: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        for (&[row, column], value) in self.places.iter().zip(&self.values) {
            product[row] += value * vector[column];
        }
    }
}
