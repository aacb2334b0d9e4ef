//! The ways to write notes: mini-notation, polymetric expressions, and the names of pitches.
