//! Why a run cannot begin.

/// The part whose line an error should show.
#[derive(Clone, Debug)]
pub enum Subject {
    Mechanism(usize),
    Node(usize),
    Line(usize),
    /// By its channel.
    Input(String),
    Simulation,
}

#[derive(Debug)]
pub struct StartFault {
    pub subject: Subject,
    pub cause: String,
    pub mend: String,
}

pub fn fault(subject: Subject, cause: String, mend: &str) -> StartFault {
    StartFault { subject, cause, mend: mend.to_owned() }
}
