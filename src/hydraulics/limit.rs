//! What a component says of where its law ends. A run watches each limit, and warns.

/// "The flow" is the component's first output.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// A seat that limits a pressure, and is wide open at this flow. Its opening is the second output.
    Relieves { flow: f64 },
    /// A seat that should pass oil freely, rated at this flow and drop. `sense` is the flow's sign
    /// through it, or 0 for either.
    Passes { flow: f64, drop: f64, sense: f64 },
    /// The first `edges` outputs are flows through edges that are rated at this flow.
    Meters { flow: f64, edges: usize },
    /// It draws from the first node while this input is positive, and else from the second.
    Sucks { ends: [usize; 2], input: usize },
    /// An ideal gas at a node's pressure.
    Gas { node: usize, precharge: f64, exponent: f64 },
    /// Its first state swings on past the ends of its travel, which runs from `least` to 1.
    Overshoots { least: f64 },
}
