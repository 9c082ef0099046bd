//! Logged signals: misread ones, and inverse dynamics.
