//! A data sheet's table of flow against drop. It is straight between its rows, and goes on past the
//! last as an orifice does. It holds at the viscosity at which it was measured.

use crate::hydraulics::components::prelude::*;
use std::ops::Range;

/// Of the last row's flow.
const OVERFLOW: f64 = 1.05;

/// Its first row has no flow, and both columns rise from there.
#[derive(Clone, Debug)]
pub struct FlowCurve(Curve);

impl FlowCurve {
    /// One that `cracks` begins at the last row with no flow; any other begins at no drop.
    pub fn read(sheet: &dyn DataSheet, cracks: bool) -> Option<Self> {
        let mut rows = sheet.rows("curve", [PRESSURE, FLOW])?.rows;
        let shut = rows.iter().take_while(|row| row.1 == 0.0).count();
        if cracks {
            rows.drain(..shut.saturating_sub(1));
        } else if rows[0].0 > 0.0 {
            rows.insert(0, (0.0, 0.0));
        }
        let level = rows.windows(2).find(|pair| pair[1].0 <= pair[0].0 || pair[1].1 <= pair[0].1);
        let (cause, mend) = if cracks && shut == 0 {
            (
                "`curve` does not say where the valve starts to open".to_owned(),
                "begin it with the cracking pressure and a flow of 0",
            )
        } else if rows[0].0 < 0.0 || rows[0].1 != 0.0 {
            (
                "`curve` has a negative drop, or a flow with no drop".to_owned(),
                "write rows of [drop, flow] for one direction; the other is its mirror",
            )
        } else if let Some(pair) = level {
            let (drop, flow) = (show(pair[1].0, PRESSURE), show(pair[1].1, FLOW));
            (
                format!("`curve` does not rise at its row of {drop} and {flow}"),
                "give each row more drop and more flow than the one before it",
            )
        } else if rows.len() < 2 {
            ("`curve` passes no flow".to_owned(), "add a row of [drop, flow] with a flow")
        } else {
            return Some(Self(Curve { rows }));
        };
        sheet.fault("curve", &cause, mend);
        None
    }

    /// Each as drop and flow.
    pub fn rows(&self) -> &[(f64, f64)] {
        &self.0.rows
    }

    pub fn last(&self) -> (f64, f64) {
        self.0.rows[self.0.rows.len() - 1]
    }

    /// Either way.
    pub fn flow(&self, drop: f64) -> f64 {
        let (size, (last_drop, last_flow)) = (drop.abs(), self.last());
        let flow =
            if size < last_drop { self.0.at(size) } else { last_flow * (size / last_drop).sqrt() };
        flow.copysign(drop)
    }

    /// For the flows in these outputs: of this sign, or of either if it is 0.
    pub fn limit(&self, outputs: Range<usize>, sense: f64) -> Limit {
        let last = self.last().1;
        let along = move |flow: &f64| if sense == 0.0 { flow.abs() } else { sense * flow };
        Limit::new(
            move |sight| {
                sight.outputs[outputs.clone()].iter().map(along).fold(0.0, f64::max) / (OVERFLOW * last)
            },
            move |Breach { part, worst, when, .. }| {
                format!(
                    "{part} is past the end of its `curve`, {}, from {when}, by up to {} times: its drop is extrapolated as an orifice's; add rows to the curve, or choose a larger valve",
                    show(last, FLOW),
                    significant(worst * OVERFLOW, 3)
                )
            },
        )
        .beyond_a_gush()
    }
}
