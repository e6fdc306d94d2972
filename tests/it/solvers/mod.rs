//! The model and the solvers, through the public library.
