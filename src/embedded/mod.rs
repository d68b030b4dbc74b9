//! Lets a host program such as Vite or Hugo drive the Sass engine, by the messages of Sass's embedded protocol.
//!
//! A [`Service`] lasts as long as the host. For each request it runs a `compilation`, which asks over a `channel` for
//! what the host's importers and `functions` give. The messages travel in one of two ways: as protobuf packets over a
//! `pipe`, or inside a `javascript` host's own process.

mod callbacks;
mod channel;
mod compilation;
mod functions;
#[cfg(feature = "javascript")]
pub mod javascript;
#[cfg(feature = "cli")]
pub mod pipe;
mod places;
pub mod presentation;
mod protocol;
mod service;
mod values;
mod workers;

use self::service::Service;
