//! What `laysass` needs of importers beyond the loader: Dart Sass's URLs, the Node package importer, and a host that
//! adds those to the load paths.

mod disk;
mod json;
pub mod node_package;
pub mod url;

pub use self::disk::Importers;
pub use super::file::{constant_loads, is_import, placement_of};
