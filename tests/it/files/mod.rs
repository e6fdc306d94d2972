//! Files in and out, through the real binary.
