//! A sharp edge: `q = opening Cd A sqrt(2/ρ) dp / (dp² + pt²)^(1/4)`, or `opening` times a data
//! sheet's curve.
//!
//! The flow is laminar below `pt = (ρ/2) (150 ν / (Cd d))²`. The law has no inertia and no choking
//! by cavitation, and does not suit a bore much longer than it is wide.

use crate::hydraulics::Fluid;
use crate::hydraulics::components::prelude::*;
use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

const TRANSITION_REYNOLDS: f64 = 150.0;
/// Of its rated flow: 25 times the rated drop across a wide-open edge.
const OVERFLOW: f64 = 5.0;

pub const EDGE_FLOW: Key =
    size("flow", FLOW, "through one open edge at `drop`; needed without `curve`")
        .optional()
        .usually(0.0, 0.5);
pub const EDGE_DROP: Key =
    size("drop", PRESSURE, "needed with `flow`").optional().usually(1e3, 5e8);
pub const EDGE_CURVE: Key = key(
    "curve",
    Kind::Rows,
    "in place of the two above: `[[drop, flow], ...]` when it is wide open",
)
.optional()
.usually(0.0, 0.5);

/// The flow law of one fully open edge.
#[derive(Clone, Debug)]
pub struct Edge {
    gain: f64,
    transition_squared: f64,
    curve: Option<Box<FlowCurve>>,
    /// Its `flow`, or the last of its curve; infinite for a plain hole.
    pub rating: f64,
}

impl Edge {
    pub fn new(fluid: &Fluid, diameter: f64, discharge: f64) -> Self {
        let transition = 0.5
            * fluid.density
            * (TRANSITION_REYNOLDS * fluid.viscosity / (discharge * diameter)).powi(2);
        Self {
            gain: discharge * FRAC_PI_4 * diameter * diameter * (2.0 / fluid.density).sqrt(),
            // An inviscid fluid still needs a finite slope at zero.
            transition_squared: transition.max(1e-2).powi(2),
            curve: None,
            rating: f64::INFINITY,
        }
    }

    /// The edge that passes `flow` at `drop` when the flow is turbulent.
    pub fn rated(fluid: &Fluid, flow: f64, drop: f64) -> Self {
        let area = flow / (0.65 * (2.0 * drop / fluid.density).sqrt());
        Self { rating: flow, ..Self::new(fluid, (area / FRAC_PI_4).sqrt(), 0.65) }
    }

    /// From `flow` and `drop`, or from `curve`.
    pub fn read(sheet: &dyn DataSheet) -> Self {
        if !sheet.has("curve") {
            return Self::rated(&sheet.fluid(), sheet.needed("flow"), sheet.needed("drop"));
        }
        sheet.one_of(&["curve", "flow", "drop"]);
        let curve = FlowCurve::read(sheet, false).map(Box::new);
        let rating = curve.as_ref().map_or(f64::NAN, |curve| curve.last().1);
        Self { gain: f64::NAN, transition_squared: f64::NAN, curve, rating }
    }

    pub fn curve(&self) -> Option<&FlowCurve> {
        self.curve.as_deref()
    }

    #[inline(always)]
    pub fn flow(&self, opening: f64, drop: f64) -> f64 {
        match &self.curve {
            None => {
                opening * self.gain * drop / (drop * drop + self.transition_squared).sqrt().sqrt()
            }
            Some(curve) => opening * curve.flow(drop),
        }
    }

    /// Passes the flow and returns it.
    #[inline(always)]
    pub fn pass(&self, ports: &mut Ports, from: usize, to: usize, opening: f64) -> f64 {
        if opening <= 0.0 {
            return 0.0;
        }
        let flow = self.flow(opening, ports.drop(from, to));
        ports.pass(from, to, flow);
        flow
    }

    /// For the flows in these outputs, if it has a rating.
    pub fn limit(&self, outputs: Range<usize>) -> Option<Limit> {
        if let Some(curve) = &self.curve {
            return Some(curve.limit(outputs, 0.0));
        }
        let rated = Some(self.rating).filter(|rating| rating.is_finite())?;
        let limit = Limit::new(
            move |sight| {
                let flows = sight.outputs[outputs.clone()].iter();
                flows.fold(0.0, |most, flow| flow.abs().max(most)) / (OVERFLOW * rated)
            },
            move |Breach { part, worst, when, .. }| {
                format!(
                    "{part} is far past its `flow` of {} from {when}, by up to {} times: flow forces, which are not modelled, would pull a real spool shut; choose a larger valve, or give its `flow` at a `drop` nearer to that in use",
                    show(rated, FLOW),
                    significant(worst * OVERFLOW, 3)
                )
            },
        );
        Some(limit.beyond_a_gush())
    }
}
