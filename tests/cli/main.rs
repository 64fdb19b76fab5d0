//! End-to-end tests of the command line: each runs the binary in a folder of its own.
#![cfg(unix)]

mod check;
mod commands;
mod limits;
mod litmus;
mod manual;
mod models;
mod rewriting;
mod sandbox;
mod saved_files;
mod searches;
mod settings;
