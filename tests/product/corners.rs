//! Nothing that depends on position or pressure is stepped over.
