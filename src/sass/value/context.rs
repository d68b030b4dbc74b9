//! What Sass's values need while an entry runs: the arena, the entry's units, the release, and a place for warnings.

use std::cell::{Cell, RefCell};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::color::Conventions;
use super::text::Bookmark;
use super::units::Units;
use super::{Color, Map, Saver, Text, Value};
use crate::diagnostics::Result;
use crate::sass::deprecation::{Deprecation, Deprecations};
use crate::sass::release::Release;
use crate::value::Arena;

const MAX_KEPT_MESSAGES: usize = 1024;

/// A warning from code that does not know its place in the stylesheet. The runtime adds that.
pub struct PendingWarning {
    pub deprecation: Option<Deprecation>,
    /// Tells the different warnings of one kind at one place apart.
    pub case: u64,
    /// Empty if the warning will only be counted.
    pub message: Rc<str>,
    /// The position of the selector that it is about, and the length of that selector's list.
    pub selector: Option<(usize, usize)>,
}

pub struct Context<'a> {
    pub arena: &'a Arena<'a>,
    pub release: Release,
    pub color_conventions: Conventions,
    pub units: Units<'a>,
    pub empty_map: &'a Map<'a>,
    pub(super) bookmark: Cell<Bookmark<'a>>,
    /// The deprecations that are neither reported nor counted.
    pub ignored: Deprecations,
    /// The deprecations that have been reported often enough, and are only counted from now on.
    pub exhausted: Cell<Deprecations>,
    /// Counts side effects and impure reads, such as `@warn` and `&`. A call is memoised only if it adds none.
    pub effects: Cell<u64>,
    pub has_drawn_random: Cell<bool>,
    pub has_warnings: Cell<bool>,
    warnings: RefCell<Vec<PendingWarning>>,
    /// The message of each case that has had one, so that a loop builds it once.
    messages: RefCell<FxHashMap<u64, Rc<str>>>,
}

/// What a context holds between two statements that can make a difference to the next.
pub struct SavedContext<'a> {
    /// A context must start with this one, because values are memoised by address.
    pub empty_map: &'a Map<'a>,
    units: Units<'a>,
    bookmark: Bookmark<'a>,
    exhausted: Deprecations,
    /// Building a message can be charged for, so it matters which are built already.
    messages: FxHashMap<u64, Rc<str>>,
}

impl<'a> Deref for Context<'a> {
    type Target = Arena<'a>;

    #[inline]
    fn deref(&self) -> &Arena<'a> {
        self.arena
    }
}

impl<'a> Context<'a> {
    pub fn new(arena: &'a Arena<'a>, release: Release, ignored: Deprecations) -> Self {
        Self {
            arena,
            color_conventions: Conventions::of(release),
            units: Units::new(arena),
            empty_map: Map::empty(arena),
            bookmark: Cell::default(),
            release,
            ignored,
            exhausted: Cell::default(),
            effects: Cell::new(0),
            has_drawn_random: Cell::new(false),
            has_warnings: Cell::new(false),
            warnings: RefCell::default(),
            messages: RefCell::default(),
        }
    }

    pub fn save(&self, saver: &mut Saver<'a>) -> SavedContext<'a> {
        saver.value(Value::Map(self.empty_map));
        let (bookmark, exhausted) = (self.bookmark.get(), self.exhausted.get());
        SavedContext {
            empty_map: self.empty_map,
            units: self.units.clone(),
            bookmark,
            exhausted,
            messages: self.messages.borrow().clone(),
        }
    }

    pub fn restore(&self, saved: &SavedContext<'a>) {
        self.units.copy_from(&saved.units);
        self.bookmark.set(saved.bookmark);
        self.exhausted.set(saved.exhausted);
        self.messages.replace(saved.messages.clone());
    }

    pub fn forget_bookmark(&self) {
        self.bookmark.take();
    }

    /// A string whose text already lives long enough.
    #[inline]
    pub fn string(&self, text: &'a str, is_quoted: bool) -> Value<'a> {
        Value::String { is_quoted, text: self.young().alloc(Text::new(text)) }
    }

    #[inline]
    pub fn unquoted(&self, text: &'a str) -> Value<'a> {
        self.string(text, false)
    }

    #[inline]
    pub fn quoted(&self, text: &'a str) -> Value<'a> {
        self.string(text, true)
    }

    /// A string with its own copy of `text`.
    #[inline]
    pub fn copy_string(&self, text: &str, is_quoted: bool) -> Result<Value<'a>> {
        Ok(self.string(self.young().alloc_str(text)?, is_quoted))
    }

    #[inline]
    pub fn color(&self, color: Color<'a>) -> Value<'a> {
        Value::Color(self.young().alloc(color.following(self.color_conventions)))
    }

    /// Notes a side effect or an impure read, so that no running call is memoised.
    #[inline]
    pub fn note_effect(&self) {
        self.effects.set(self.effects.get() + 1);
    }

    pub fn random(&self) -> f64 {
        self.note_effect();
        self.has_drawn_random.set(true);
        self.arena.random()
    }

    /// Warns at the running instruction. The warning is reported once for that place.
    #[inline]
    pub fn deprecate(&self, deprecation: Deprecation, message: impl FnOnce() -> String) {
        if !self.ignored.contains(deprecation) {
            let message = if self.exhausted.get().contains(deprecation) { Rc::default() } else { message().into() };
            self.push_warning(Some(deprecation), 0, message);
        }
    }

    /// Warns at the running instruction, once for each `case`, which must hold all that the message depends on.
    #[inline]
    pub fn deprecate_case(&self, deprecation: Deprecation, case: impl Hash, message: impl FnOnce() -> String) {
        if !self.ignored.contains(deprecation) {
            self.push_case(deprecation, hash_of((deprecation, case)), message);
        }
    }

    #[cold]
    fn push_case(&self, deprecation: Deprecation, case: u64, message: impl FnOnce() -> String) {
        let message = match self.exhausted.get().contains(deprecation) {
            true => Rc::default(),
            false => {
                let mut messages = self.messages.borrow_mut();
                // Warnings about dependencies may be dropped uncounted, and so are never exhausted.
                if messages.len() >= MAX_KEPT_MESSAGES {
                    messages.clear();
                }
                messages.entry(case).or_insert_with(|| message().into()).clone()
            }
        };
        self.push_warning(Some(deprecation), case, message);
    }

    /// Points the latest warning at one selector of a list.
    pub fn narrow_warning(&self, position: usize, length: usize) {
        if let Some(warning) = self.warnings.borrow_mut().last_mut() {
            warning.selector = Some((position, length));
        }
    }

    /// Warns at the running instruction, once for each message.
    pub fn warn(&self, message: String) {
        self.push_warning(None, hash_of(&message), message.into());
    }

    fn push_warning(&self, deprecation: Option<Deprecation>, case: u64, message: Rc<str>) {
        self.has_warnings.set(true);
        self.warnings.borrow_mut().push(PendingWarning { deprecation, case, message, selector: None });
    }

    /// The oldest warning that has not been reported yet.
    pub fn next_warning(&self) -> Option<PendingWarning> {
        let mut warnings = self.warnings.borrow_mut();
        self.has_warnings.set(warnings.len() > 1);
        (!warnings.is_empty()).then(|| warnings.remove(0))
    }
}

/// The hash stands for the case, so it must be a strong one.
fn hash_of(case: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    case.hash(&mut hasher);
    hasher.finish()
}
