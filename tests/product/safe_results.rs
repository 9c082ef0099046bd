//! Results are never lost, and other tools can read them.
