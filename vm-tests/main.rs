//! Integration tests, a module per topic. They share one binary, so that they are linked once.

mod support;
