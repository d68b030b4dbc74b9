//! `@forward`: another module's members become this one's, and this one's configuration reaches that module.

use std::mem::replace;

use rustc_hash::FxHashSet;

use crate::bytecode::Count;
use crate::bytecode::sass::{Load, MemberKind};
use crate::diagnostics::{Error, Result};
use crate::sass::modules::{Configuration, ConfiguredValue, EvaluatedModule, ModuleId, Uses, describe, is_same_member};
use crate::sass::runtime::{Binding, Frame, Linked, MemberKey, Runtime};
use crate::sass::value::Value;
use crate::vm::malformed;

/// A rule's prefix, and its `show` or `hide`.
struct ForwardedView<'a> {
    prefix: &'a str,
    shows: bool,
    /// Each with whether it is a variable.
    listed: FxHashSet<(bool, &'a str)>,
}

impl<'a> ForwardedView<'a> {
    fn of(linked: &Linked<'a>, load: &Load) -> Self {
        let names = load.members.iter().map(|&name| linked.string(name));
        let listed =
            names.map(|name| name.strip_prefix('$').map_or((false, name), |variable| (true, variable))).collect();
        Self { prefix: load.alias.map_or("", |prefix| linked.string(prefix)), shows: load.shows, listed }
    }

    fn lets_through(&self, (kind, name): MemberKey<'a>) -> bool {
        self.listed.is_empty() || self.listed.contains(&(kind == MemberKind::Variable, name)) == self.shows
    }

    /// The part of a configuration that reaches the forwarded module.
    fn narrow(&self, configuration: &Configuration<'a>) -> Configuration<'a> {
        let unprefixed =
            configuration.unused().filter_map(|(name, variable)| Some((name.strip_prefix(self.prefix)?, variable)));
        let variables = unprefixed.filter(|&(name, _)| self.lets_through((MemberKind::Variable, name))).collect();
        Configuration { id: if configuration.is_empty() { 0 } else { configuration.id }, variables }
    }
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn forward(&mut self, frame: &Frame<'a>, load: &'a Load, values: &[ConfiguredValue<'a>]) -> Result<()> {
        let linked = frame.env.linked;
        let view = ForwardedView::of(linked, load);
        self.cx.charge_work(8 * self.modules.configuration.variables.len())?;
        let mut configuration = view.narrow(&self.modules.configuration);
        if values.is_empty() {
            let outer = replace(&mut self.modules.configuration, configuration);
            let module = self.load_upstream(frame, load, None)?;
            self.modules.configuration = outer;
            return self.add_forwarded(frame, module, &view);
        }
        if configuration.id != 0 || configuration.is_empty() {
            configuration.id = self.new_configuration().id;
        }
        let names = load.configuration.iter().map(|variable| (linked.string(variable.name), variable.span));
        names.clone().zip(values).for_each(|((name, _), &value)| configuration.insert(self.cx, name, value));
        let module = self.load_upstream(frame, load, Some(configuration.clone()))?;
        self.add_forwarded(frame, module, &view)?;
        configuration.check_used(names)
    }

    /// Takes the value that this module's own configuration has for one of a rule's `!default` variables.
    pub fn peek_forwarded(&self, linked: &Linked<'a>, load: Count, variable: Count) -> Result<ConfiguredValue<'a>> {
        let load = linked.tables.loads.get(usize::from(load.0)).ok_or_else(malformed)?;
        let name = linked.string(load.configuration.get(usize::from(variable.0)).ok_or_else(malformed)?.name);
        let view = ForwardedView::of(linked, load);
        let is_visible = view.lets_through((MemberKind::Variable, name));
        Ok(is_visible
            .then(|| self.modules.configuration.take(&[view.prefix, name].concat()))
            .flatten()
            .unwrap_or((Value::Unset, None)))
    }

    fn add_forwarded(&mut self, frame: &Frame<'a>, module: ModuleId, view: &ForwardedView<'a>) -> Result<()> {
        let module @ EvaluatedModule { exports, .. } = &*self.modules.evaluated[module.0 as usize];
        let Uses { forwarded, hidden, .. } = std::rc::Rc::make_mut(&mut self.modules.uses[frame.env.uses.0 as usize]);
        self.cx.charge_work(16 * exports.len())?;
        // The files of a library each forward its core first. Not hashing its names again saves 8% of USWDS's
        // instructions.
        let is_whole =
            view.prefix.is_empty() && view.listed.is_empty() && module.hidden.is_empty() && hidden.is_empty();
        if is_whole && forwarded.is_empty() {
            forwarded.clone_from(exports);
            return Ok(());
        }
        let is_repeat =
            |((key, binding), (known_key, known)): &((&MemberKey, &&Binding<'a>), (&MemberKey, &&Binding<'a>))| {
                std::ptr::eq(**binding, **known) && key.0 == known_key.0 && std::ptr::eq(key.1, known_key.1)
            };
        let repeats = if is_whole { exports.iter().zip(forwarded.iter()).take_while(is_repeat).count() } else { 0 };
        if !view.shows {
            forwarded.reserve(exports.len() - repeats);
        }
        for (&(kind, name), &binding) in &exports[repeats..] {
            let key =
                (kind, if view.prefix.is_empty() { name } else { self.cx.alloc_str(&[view.prefix, name].concat())? });
            if !view.lets_through(key) {
                continue;
            }
            let original = module.hidden.get(&(kind, name)).copied();
            let earlier = forwarded.insert(key, binding).map(|earlier| hidden.get(&key).copied().unwrap_or(earlier));
            hidden.extend(original.map(|original| (key, original)));
            if earlier.is_some_and(|earlier| !is_same_member(kind, original.unwrap_or(binding), earlier)) {
                return Err(Error::reference(format!("Two forwarded modules both define the {}", describe(key))));
            }
        }
        Ok(())
    }
}
