//! Integration tests, a module per topic. They share one binary, so that they are linked once.

mod commands;
mod css_files;
mod depfile;
mod output;
mod source_maps;
mod support;
mod themes;
mod trees;
mod watch;
mod writes;
