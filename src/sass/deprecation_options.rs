//! Reads the lists of deprecations to silence, to make fatal and to opt into, as a command line or a host gives them.

use crate::diagnostics::{Error, Result, StackFrame};
use crate::sass::deprecation::Deprecation;
use crate::sass::{Message, MessageKind, WarningPolicy};

/// The release of Dart Sass whose output is matched.
pub const SASS_VERSION: &str = "1.102.0";

/// Deprecations that no longer warn, because the change that they announced has been made.
const OBSOLETE: [&str; 3] = ["css-function-mixin", "mixed-decls", "type-function"];

/// Dart Sass accepts these ids, and no stylesheet can cause them.
const UNUSED: [&str; 2] = ["calc-interp", "user-authored"];

pub struct DeprecationOptions<'o> {
    /// Ids, or versions that stand for all that was deprecated by then.
    pub fatal: &'o [String],
    pub silenced: &'o [String],
    pub future: &'o [String],
}

/// What is wrong with the options. Each item is a whole message.
#[derive(Default)]
pub struct Complaints {
    /// Items that name no deprecation.
    pub invalid: Vec<String>,
    /// Items that have no effect.
    pub needless: Vec<String>,
}

impl DeprecationOptions<'_> {
    pub fn apply(&self, policy: &mut WarningPolicy) -> Complaints {
        let mut complaints = Complaints::default();
        let Complaints { invalid, needless } = &mut complaints;
        let is_known = |id: &str| Deprecation::from_id(id).is_some() || OBSOLETE.contains(&id) || UNUSED.contains(&id);
        for id in self.silenced.iter().chain(self.future).filter(|id| !is_known(id)) {
            invalid.push(format!("Invalid deprecation id \"{id}\"."));
        }
        for id in self.fatal {
            if let Some(deprecation) = Deprecation::from_id(id) {
                policy.fatal = policy.fatal.with(deprecation);
            } else if let Some(version) = parse_version(id) {
                let by_then = Deprecation::ALL.iter().filter(|each| parse_version(each.since()) <= Some(version));
                policy.fatal = by_then.fold(policy.fatal, |fatal, &each| fatal.with(each));
            } else if OBSOLETE.contains(&id.as_str()) {
                needless.push(format!("{id} deprecation is obsolete, so does not need to be made fatal."));
            } else if !is_known(id) {
                invalid.push(format!("Invalid deprecation id or version \"{id}\"."));
            }
        }
        for id in self.silenced {
            match Deprecation::from_id(id) {
                Some(deprecation) if policy.fatal.contains(deprecation) => {
                    needless.push(format!("Ignoring setting to silence {id} deprecation, since it is also fatal."));
                }
                Some(deprecation) => policy.silenced = policy.silenced.with(deprecation),
                None if OBSOLETE.contains(&id.as_str()) => {
                    needless.push(format!("{id} deprecation is obsolete: the change that it warned of has been made."));
                }
                None => {}
            }
        }
        for id in self.future.iter().filter(|id| is_known(id)) {
            needless.push(format!("{id} is not a future deprecation, so it does not need to be explicitly enabled."));
        }
        complaints
    }

    /// The first fatal version that is later than [`SASS_VERSION`].
    pub fn unreleased_version(&self) -> Option<&String> {
        self.fatal.iter().find(|id| parse_version(id) > parse_version(SASS_VERSION))
    }
}

impl WarningPolicy {
    /// Reports a deprecation that arises outside the VM, or fails if it is fatal.
    pub fn deprecation(
        self,
        id: Deprecation,
        text: String,
        stack: Vec<StackFrame>,
        log: &dyn Fn(Message),
    ) -> Result<()> {
        if self.fatal.contains(id) {
            return Err(Error::runtime(text));
        }
        if !self.is_quiet && !self.silenced.contains(id) {
            log(Message { kind: MessageKind::Deprecation(id), text, stack });
        }
        Ok(())
    }
}

/// A pre-release comes before its release, so the last number is 0 for one and 1 for the other.
fn parse_version(text: &str) -> Option<[u64; 4]> {
    let text = text.split('+').next()?;
    let (numbers, is_release) = text.split_once('-').map_or((text, true), |(numbers, _)| (numbers, false));
    let numbers: Vec<u64> = numbers.split('.').map(|number| number.parse().ok()).collect::<Option<_>>()?;
    let [major, minor, patch] = numbers.try_into().ok()?;
    Some([major, minor, patch, is_release.into()])
}
