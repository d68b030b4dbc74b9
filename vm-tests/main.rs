//! Integration tests, a module per topic. They share one binary, so that they are linked once.

mod bytecode;
mod calculator;
mod commands;
mod container;
mod css_files;
mod css_in_lay;
mod data_values;
#[cfg(unix)]
mod depfile;
mod embedded;
mod encodings;
mod growth;
mod includes;
mod language;
mod layers;
mod laysass;
mod library;
mod limits;
mod mistakes;
mod output;
#[cfg(unix)]
mod outputs;
mod overwriting;
mod platforms;
mod preamble;
mod prompts;
mod properties;
mod sass;
mod sass_language;
mod sass_releases;
mod sharing;
mod source_maps;
mod spec;
mod stdlib;
mod support;
mod themes;
mod trees;
mod warnings;
mod watch;
#[cfg(unix)]
mod writes;
