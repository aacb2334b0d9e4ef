//! The binary as a performer uses it, with no sound device.

mod backing;
mod configuration;
mod controllers;
mod instruments;
mod osc;
mod playing;
mod queue;
mod reload;
mod replay;
mod sandbox;
mod service;
mod socket;
mod sounds;
mod takes;
mod terminal;
