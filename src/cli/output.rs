//! The flags that say how to print results.
