//! Tests of the built `squeeze` program, as a shell and an editor use it.

mod client;
mod processes;
mod programs;
mod project;

mod actions;
mod adoption;
mod caching;
mod capabilities;
mod command_line;
mod counterexamples;
mod documents;
mod every_action;
mod features;
mod linking;
mod modules;
mod quiet;
mod random_edits;
mod robustness;
mod settings;
mod workers;
mod workspace;
