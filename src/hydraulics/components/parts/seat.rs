//! A spring-loaded seat: `q = flow clamp((lifting - crack) / (full - crack), 0, 1) sqrt(dp / full)`.
//! With a curve, it opens so as to pass that curve's flow when the drop alone lifts it.
//!
//! With a `Response`, the opening trails that value, and a valve still closing lets oil back. There
//! is no hysteresis, seat leakage or flow force.

use crate::hydraulics::components::prelude::*;

/// Of its rated flow. A wide-open relief valve's drop is then a tenth above `full`.
const RELIEF_OVERFLOW: f64 = 1.05;
/// It may pass up to this multiple in a shock that is no longer than `SHOCK`, s.
const RELIEF_SURGE: f64 = 1.25;
const SHOCK: f64 = 0.2;
/// A check valve is overused at this multiple of its flow, if its drop has also risen by so much, Pa.
const CHECK_OVERFLOW: f64 = 1.5;
const CHECK_EXTRA_DROP: f64 = 5e5;

pub const CRACK: Key =
    amount("crack", PRESSURE, "the pressure at which it starts to open; needed without `curve`")
        .optional()
        .usually(500.0, 5e8);
pub const FULL: Key =
    size("full", PRESSURE, "the pressure at which it is wide open; needed without `curve`")
        .optional()
        .usually(1e3, 5e8);
pub const FLOW_AT_FULL: Key =
    size("flow", FLOW, "at `full`; needed without `curve`").optional().usually(0.0, 0.5);
pub const SEAT_CURVE: Key = Key {
    about: "in place of the three above: `[[drop, flow], ...]`, from the cracking pressure and no flow",
    ..EDGE_CURVE
};
pub const PILOT: Key = node("pilot", "a node");
pub const RATIO: Key = size("ratio", NONE, "the pilot's area over the seat's");

#[derive(Clone, Debug)]
pub struct Seat {
    pub crack: f64,
    pub full: f64,
    /// At `full`, when it is wide open.
    pub flow: f64,
    pub response: Response,
    curve: Option<Box<FlowCurve>>,
}

impl Seat {
    pub const OUTPUTS: &[(&str, Dim)] = &[("flow", FLOW), ("opening", NONE)];

    /// One that answers at once.
    pub fn new(crack: f64, full: f64, flow: f64) -> Self {
        Self { crack, full, flow, response: Response::Instant, curve: None }
    }

    pub fn read(sheet: &dyn DataSheet) -> Self {
        let seat = if sheet.has("curve") {
            sheet.one_of(&["curve", "crack", "full", "flow"]);
            FlowCurve::read(sheet, true)
                .map_or(Self::new(f64::NAN, f64::NAN, f64::NAN), Self::of_curve)
        } else {
            Self::new(sheet.needed("crack"), sheet.needed("full"), sheet.needed("flow"))
        };
        if seat.full <= seat.crack {
            let [full, crack] = [seat.full, seat.crack].map(|pressure| show(pressure, PRESSURE));
            let cause = format!("`full`, {full}, is not above `crack`, {crack}");
            sheet.fault("full", &cause, "give the whole pressure at which it is wide open");
        }
        Self { response: Response::read(sheet), ..seat }
    }

    /// It is wide open at the row that needs the most area.
    fn of_curve(curve: FlowCurve) -> Self {
        let (crack, full) = (curve.rows()[0].0, curve.last().0);
        let at_full = curve.rows()[1..].iter().map(|&(drop, flow)| flow * (full / drop).sqrt());
        let seat = Self::new(crack, full, at_full.fold(0.0, f64::max));
        Self { curve: Some(Box::new(curve)), ..seat }
    }

    /// Its `flow`, or the last of its curve.
    pub fn rating(&self) -> f64 {
        self.curve.as_ref().map_or(self.flow, |curve| curve.last().1)
    }

    /// The opening, 0 to 1, when this pressure lifts the poppet.
    #[inline]
    pub fn opening(&self, ports: &mut Ports, lifting: f64) -> f64 {
        let wanted = match &self.curve {
            None => ((lifting - self.crack) / (self.full - self.crack)).clamp(0.0, 1.0),
            Some(_) if lifting <= self.crack => 0.0,
            Some(curve) => curve.flow(lifting) / (self.flow * (lifting / self.full).sqrt()),
        };
        self.response.follow(ports, wanted).clamp(0.0, 1.0)
    }

    /// The flow, either way, through an opening.
    pub fn flow_at(&self, opening: f64, drop: f64) -> f64 {
        self.flow * opening * signed_root(drop) / self.full.sqrt()
    }

    pub fn threshold(&self, lifting: f64) -> Threshold {
        Threshold { margin: lifting - self.crack, verbs: ["closes", "opens"], jumps: false }
    }

    /// Its rating as a valve that limits a pressure. Its flow and opening are the first outputs.
    pub fn relieves(&self) -> Limit {
        if let Some(curve) = &self.curve {
            return curve.limit(0..1, 1.0).or_reaching(RELIEF_SURGE / RELIEF_OVERFLOW);
        }
        let rated = self.flow;
        Limit::new(
            move |sight| {
                // A valve that lags passes a surge before it is wide open; that is within its law.
                let most = if sight.outputs[1] < 0.98 { 1.0 } else { f64::MAX };
                (sight.outputs[0] / (RELIEF_OVERFLOW * rated)).min(most)
            },
            move |breach| {
                format!(
                    "{}: it acts as a fixed orifice there, and no longer limits the pressure; choose a larger valve, or give the `flow` and `full` at the top of its curve",
                    past_its_flow(breach, rated, RELIEF_OVERFLOW)
                )
            },
        )
        .lasting(SHOCK, 0.25)
        .or_reaching(RELIEF_SURGE / RELIEF_OVERFLOW)
    }

    /// Its rating as a check valve, for a first output of this sign, or of either if 0.
    pub fn passes(&self, sense: f64) -> Limit {
        if let Some(curve) = &self.curve {
            return curve.limit(0..1, sense);
        }
        let (rated, drop) = (self.flow, self.full);
        let allowed = CHECK_OVERFLOW.max((1.0 + CHECK_EXTRA_DROP / drop).sqrt());
        Limit::new(
            move |sight| {
                let flow = sight.outputs[0];
                (if sense == 0.0 { flow.abs() } else { sense * flow }) / (allowed * rated)
            },
            move |breach| {
                format!(
                    "{}: its drop is extrapolated as an orifice's, to {}; choose a larger valve, or throttle the flow",
                    past_its_flow(breach, rated, allowed),
                    show(drop * (breach.worst * allowed).powi(2), PRESSURE)
                )
            },
        )
        .beyond_a_gush()
    }
}

fn past_its_flow(Breach { part, worst, when, .. }: &Breach, rated: f64, allowed: f64) -> String {
    format!(
        "{part} is wide open and past its `flow` of {} from {when}, by up to {} times",
        show(rated, FLOW),
        significant(worst * allowed, 3)
    )
}
