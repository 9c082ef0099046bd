//! What a component says of where its law ends. A run watches each limit, and warns.

use super::Node;

/// A gush shorter than this, s, only lets a volume's compression out or in.
const GUSH: f64 = 0.05;

/// What a limit sees of its component, and of the circuit around it.
pub struct Sight<'a> {
    pub time: f64,
    /// The component's own, as are the states and the side of its threshold.
    pub outputs: &'a [f64],
    pub states: &'a [f64],
    pub above: bool,
    pub inputs: &'a [f64],
    /// For each node, as are the next two.
    pub pressures: &'a [f64],
    pub fillings: &'a [f64],
    pub cavitating: &'a [bool],
}

/// What a warning has to tell.
pub struct Breach<'a> {
    /// As "relief `main`".
    pub part: &'a str,
    /// The greatest strain.
    pub worst: f64,
    /// The time from which it was too great, in words.
    pub when: &'a str,
    pub nodes: &'a [Node],
}

/// How long a law may be overused, over the whole run, before that matters.
#[derive(Clone, Copy)]
pub struct Patience {
    pub seconds: f64,
    /// Of the run, if that is shorter.
    pub share: f64,
    /// A strain that matters however brief it is.
    pub strain: f64,
}

impl Patience {
    pub const NONE: Self = Self { seconds: 0.0, share: 0.0, strain: f64::INFINITY };
}

pub struct Limit {
    /// Above 1 where the law is outside its validity.
    pub strain: Box<dyn Fn(&Sight) -> f64 + Send + Sync>,
    pub warning: Box<dyn Fn(&Breach) -> String + Send + Sync>,
    pub patience: Patience,
    /// It applies only if this node holds oil of its own, as no source or tank does.
    pub needs_node: Option<usize>,
}

impl Limit {
    pub fn new(
        strain: impl Fn(&Sight) -> f64 + Send + Sync + 'static,
        warning: impl Fn(&Breach) -> String + Send + Sync + 'static,
    ) -> Self {
        let (strain, warning) = (Box::new(strain), Box::new(warning));
        Self { strain, warning, patience: Patience::NONE, needs_node: None }
    }

    pub fn lasting(self, seconds: f64, share: f64) -> Self {
        Self { patience: Patience { seconds, share, ..self.patience }, ..self }
    }

    pub fn beyond_a_gush(self) -> Self {
        self.lasting(GUSH, 0.5)
    }

    pub fn or_reaching(self, strain: f64) -> Self {
        Self { patience: Patience { strain, ..self.patience }, ..self }
    }
}
