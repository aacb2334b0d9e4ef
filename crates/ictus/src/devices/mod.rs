//! The commands that look at the devices of this machine.
