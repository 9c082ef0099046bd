//! Which nodes move a cylinder, and how hard.

use super::Cylinder;
use crate::hydraulics::TANK;

impl Cylinder {
    /// Its cap's node, or its annulus's where only that is on one.
    pub fn driving_node(&self) -> Option<usize> {
        self.nodes.into_iter().find(|&node| node != TANK)
    }

    /// Its annulus's node, if that is not the driving one.
    pub fn pulling_node(&self) -> Option<usize> {
        let [cap, annulus] = self.nodes;
        (cap != TANK && annulus != TANK && annulus != cap).then_some(annulus)
    }

    /// Its thrust for one pascal at a node.
    pub fn area_on(&self, node: usize) -> f64 {
        f64::from(self.nodes[0] == node) * self.areas[0]
            - f64::from(self.nodes[1] == node) * self.areas[1]
    }
}
