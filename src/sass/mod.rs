//! Sass, as the chosen [`Release`] of Dart Sass runs it.
//!
//! A file goes from `syntax` through `compile` to bytecode. The `runtime` runs that on the VM. It keeps what each
//! file exports in `modules`, and builds a tree of CSS in `output`, which is printed once `extend` has rewritten its
//! selectors. Nothing else here imports the runtime: `vm-tests/layers.rs` has the order.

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
    DATA_HELP, Host, HostFunctions, Lifetime, LoadRequest, Message, MessageKind, Receipts, Settings, ShortCuts,
    WarningPolicy, Workspace, check_data, interact,
};
pub use syntax::Syntax;
pub use value::callable::HostFunction;
