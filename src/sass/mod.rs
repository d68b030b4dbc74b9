//! Sass, as the chosen [`Release`] of Dart Sass runs it.
//!
//! A file goes from `syntax` through `compile` to bytecode. The `runtime` runs that on the VM, loading other files
//! through `modules` and building a tree of CSS in `output`, which is printed once `extend` has rewritten its
//! selectors. `runtime` and `modules` import each other, because running a file loads others, which then run.

mod builtins;
mod compile;
pub mod deprecation;
pub mod deprecation_options;
mod extend;
mod modules;
mod output;
mod place;
pub mod release;
mod runtime;
mod selector;
pub mod syntax;
pub mod value;

pub use compile::{Placement, calculation_arity, compile};
pub use release::Release;
pub use runtime::{
    Host, HostFunction, HostFunctions, Message, MessageKind, Settings, WarningPolicy, Workspace, check_data, interact,
};
pub use syntax::Syntax;
