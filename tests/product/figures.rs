//! Each summary figure is what its label says.
