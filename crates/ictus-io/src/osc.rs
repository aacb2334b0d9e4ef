//! Commands over Open Sound Control.
