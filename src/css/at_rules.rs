//! How each kind of at-rule behaves when a document is flattened.

use crate::css::names::without_prefix;

/// At-rules that define something, rather than wrap rules.
const DEFINITIONS: &[&str] = &[
    "keyframes",
    "font-face",
    "property",
    "page",
    "counter-style",
    "font-feature-values",
    "font-palette-values",
    "position-try",
    "view-transition",
    "color-profile",
    "viewport",
    "function",
];

/// Only these are dropped when empty. An empty `@layer` still sets the order of layers, an empty `@keyframes` still
/// runs, and an unknown at-rule could mean anything.
const NOTHING_WHEN_EMPTY: &[&str] =
    &["media", "supports", "container", "scope", "starting-style", "document", "font-face", "page"];

const TOP_LEVEL_STATEMENTS: &[&str] = &["layer", "import", "charset", "namespace"];

fn is_among(name: &str, names: &[&str]) -> bool {
    let name = without_prefix(name);
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// Whether the selector of the rule around it applies inside it.
pub fn takes_selector(name: &str) -> bool {
    !is_among(name, DEFINITIONS)
}

pub fn is_dropped_when_empty(name: &str) -> bool {
    is_among(name, NOTHING_WHEN_EMPTY)
}

/// Whether, without a body, it stays among a rule's declarations, as `@apply` must for a later tool.
pub fn stays_in_rule(name: &str) -> bool {
    !is_among(name, TOP_LEVEL_STATEMENTS)
}

pub fn is_scope(name: &str) -> bool {
    name.eq_ignore_ascii_case("scope")
}

pub fn is_charset(name: &str) -> bool {
    name.eq_ignore_ascii_case("charset")
}
