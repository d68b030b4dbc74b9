//! Reads the lists of deprecations to silence, to make fatal and to opt into, as a command line or a host gives them.

use crate::diagnostics::{Error, Result, StackFrame};
use crate::sass::deprecation::{Deprecation, Deprecations};
use crate::sass::release::{Release, Version};
use crate::sass::{Message, MessageKind, WarningPolicy};

/// Dart Sass accepts these ids, and no stylesheet can cause them.
const UNUSED: [&str; 2] = ["calc-interp", "user-authored"];

/// Older releases ignore the lists that a host gives them, so there every id that any release has is accepted.
const CHECKS_IDS: Version = Version::of("1.74.1");

/// From here on, `-id` takes a deprecation out of those that a version makes fatal.
const TAKES_EXCLUSIONS: Version = Version::of("1.107.0");

/// `import` had its id long before it warned.
fn is_known_to(release: Release, deprecation: Deprecation) -> bool {
    deprecation.since() <= release.version() || deprecation == Deprecation::Import || release.version() < CHECKS_IDS
}

pub struct DeprecationOptions<'o> {
    pub release: Release,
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
        let release = self.release;
        let find = |id: &str| Deprecation::from_id(id).filter(|&deprecation| is_known_to(release, deprecation));
        let is_known = |id: &str| find(id).is_some() || UNUSED.contains(&id);
        for id in self.silenced.iter().chain(self.future).filter(|id| !is_known(id)) {
            invalid.push(format!("Invalid deprecation id \"{id}\"."));
        }
        for id in self.future.iter().filter(|id| is_known(id)) {
            match find(id).filter(|deprecation| deprecation.since() > release.version()) {
                Some(deprecation) => policy.future = policy.future.with(deprecation),
                None => needless
                    .push(format!("{id} is not a future deprecation, so it does not need to be explicitly enabled.")),
            }
        }
        let active = Deprecations::of(release).union(policy.future);
        let mut excluded = Deprecations::default();
        for id in self.fatal {
            match (find(id), parse_version(id)) {
                (Some(deprecation), _) if active.contains(deprecation) => policy.fatal = policy.fatal.with(deprecation),
                (Some(deprecation), _) if deprecation.is_obsolete_in(release) => {
                    needless.push(format!("{id} deprecation is obsolete, so does not need to be made fatal."));
                }
                (Some(_), _) => {
                    needless.push(format!("Future {id} deprecation must be enabled before it can be fatal."))
                }
                (_, Some(version)) => {
                    let by_then = |each: &&Deprecation| active.contains(**each) && (each.since(), true) <= version;
                    policy.fatal =
                        Deprecation::ALL.iter().filter(by_then).fold(policy.fatal, |all, &each| all.with(each));
                }
                _ if release.version() >= TAKES_EXCLUSIONS
                    && let Some(deprecation) = id.strip_prefix('-').and_then(find) =>
                {
                    excluded = excluded.with(deprecation);
                }
                _ if !is_known(id) => invalid.push(format!("Invalid deprecation id or version \"{id}\".")),
                _ => {}
            }
        }
        policy.fatal = policy.fatal.without(excluded);
        policy.silenced = policy.silenced.union(Deprecations::ALL.without(active));
        for (id, deprecation) in self.silenced.iter().filter_map(|id| Some((id, find(id)?))) {
            if policy.fatal.contains(deprecation) {
                needless.push(format!("Ignoring setting to silence {id} deprecation, since it is also fatal."));
            } else if deprecation.is_obsolete_in(release) {
                needless.push(format!("{id} deprecation is obsolete: the change that it warned of has been made."));
            } else if !active.contains(deprecation) && release.version() >= CHECKS_IDS {
                needless.push(format!("Future {id} deprecation is not yet active, so it need not be silenced."));
            } else {
                policy.silenced = policy.silenced.with(deprecation);
            }
        }
        complaints
    }

    /// The first fatal version that is later than the release.
    pub fn unreleased_version(&self) -> Option<&String> {
        self.fatal.iter().find(|id| parse_version(id) > Some((self.release.version(), true)))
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

/// A version, and whether it is the release itself, which comes after its pre-releases.
fn parse_version(text: &str) -> Option<(Version, bool)> {
    let text = text.split('+').next()?;
    let (numbers, is_release) = text.split_once('-').map_or((text, true), |(numbers, _)| (numbers, false));
    Some((Version::parse(numbers)?, is_release))
}
