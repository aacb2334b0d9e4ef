//! The commands that open no device.
