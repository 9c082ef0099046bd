//! The cases of a sweep: every combination of one entry from each axis.

use crate::quantity::Quantity;
use crate::results::Varied;
use crate::scenario::Override;

/// The values that one parameter takes along an axis, in SI.
pub struct Steps {
    pub varied: Varied,
    /// Its index, and any one value, for the dimension.
    pub pattern: Override,
    pub values: Vec<f64>,
}

#[derive(Default)]
pub struct Plan {
    /// The parameters of one axis change together, and have as many values. The last axis changes
    /// fastest.
    pub axes: Vec<Vec<Steps>>,
    pub seed: Option<u64>,
    /// What is doubtful in the way it was asked for.
    pub warnings: Vec<String>,
}

impl Plan {
    pub fn cases(&self) -> usize {
        self.axes.iter().map(|axis| axis[0].values.len()).product()
    }

    pub fn parameters(&self) -> impl Iterator<Item = &Steps> {
        self.axes.iter().flatten()
    }

    pub fn overrides(&self, mut case: usize) -> Vec<Override> {
        let mut overrides = Vec::new();
        for axis in self.axes.iter().rev() {
            let length = axis[0].values.len();
            overrides.extend(axis.iter().map(|Steps { pattern, values, .. }| {
                (pattern.0, Quantity { value: values[case % length], ..pattern.1 })
            }));
            case /= length;
        }
        overrides
    }
}
