//! The solver flags that `solve` and `submit` share.
