//! Collects a call's positional, keyword and rest arguments, and binds them to parameters.

use smallvec::SmallVec;

use super::Linked;
use super::operands::as_argument;
use super::parameters::Parameters;
use crate::bytecode::sass::CallSite;
use crate::diagnostics::{Error, Result, closest};
use crate::sass::value::callable::Callable;
use crate::sass::value::{Context, List, Map, Separator, Value};

pub(super) type Values<'a> = SmallVec<[Value<'a>; 8]>;

pub(super) struct Arguments<'a> {
    pub positional: Values<'a>,
    pub named: SmallVec<[(&'a str, Value<'a>); 4]>,
    /// The separator of the list that was passed as a rest argument.
    separator: Separator,
}

impl<'a> Arguments<'a> {
    pub fn new() -> Self {
        Self { positional: SmallVec::new(), named: SmallVec::new(), separator: Separator::Undecided }
    }

    /// Reads a call's registers, and spreads its rest arguments.
    pub fn collect(
        &mut self,
        cx: &Context<'a>,
        linked: &Linked<'a>,
        site: &CallSite,
        registers: &[Value<'a>],
    ) -> Result<()> {
        let (positional, others) = registers.split_at(site.positional.into());
        self.positional.extend(positional.iter().map(|&value| as_argument(cx, value)));
        let named = site.names.iter().zip(others);
        self.named.extend(named.map(|(&name, &value)| (linked.string(name), as_argument(cx, value))));
        let mut rests = others[site.names.len()..].iter().copied();
        if let Some(rest) = rests.next() {
            self.spread(cx, rest)?;
        }
        match rests.next() {
            Some(Value::Map(map)) => self.spread_map(cx, map),
            Some(other) => {
                Err(Error::type_error(format!("Variable keyword arguments must be a map (was {})", other.describe(cx))))
            }
            None => Ok(()),
        }
    }

    pub fn spread(&mut self, cx: &Context<'a>, rest: Value<'a>) -> Result<()> {
        match rest {
            Value::Map(map) => return self.spread_map(cx, map),
            Value::List(list) => {
                cx.charge_work(4 * list.len())?;
                self.positional.extend(list.iter().map(|item| as_argument(cx, item)));
                self.separator = list.separator;
                if let Some(keywords) = list.keywords {
                    keywords.were_read.set(true);
                    keywords.entries.iter().try_for_each(|&(name, value)| self.set_named(cx, name, value))?;
                }
            }
            single => self.positional.push(as_argument(cx, single)),
        }
        Ok(())
    }

    fn spread_map(&mut self, cx: &Context<'a>, map: &Map<'a>) -> Result<()> {
        map.iter().try_for_each(|(key, value)| match key {
            Value::String { text, .. } => self.set_named(cx, text.as_str(), as_argument(cx, value)),
            _ => Err(Error::type_error(format!(
                "Variable keyword argument map must have string keys, and {} is not a string",
                key.describe(cx)
            ))),
        })
    }

    fn set_named(&mut self, cx: &Context<'a>, name: &'a str, value: Value<'a>) -> Result<()> {
        match self.named.iter_mut().find(|named| named.0 == name) {
            Some(named) => named.1 = value,
            None => self.named.push((name, value)),
        }
        cx.charge_work(self.named.len())
    }

    pub fn fits(&self, parameters: &impl Parameters) -> bool {
        let given = self.positional.len();
        let mut named = 0;
        for position in 0..parameters.count() {
            let is_named = self.named.iter().any(|named| named.0 == parameters.name(position));
            named += usize::from(is_named);
            if if position < given { is_named } else { !is_named && !parameters.is_optional(position) } {
                return false;
            }
        }
        parameters.has_rest() || (given <= parameters.count() && named == self.named.len())
    }

    /// Leaves one positional value for each parameter. One that is left out is unset.
    pub fn bind(&mut self, cx: &Context<'a>, parameters: &impl Parameters) -> Result<()> {
        let (given, count) = (self.positional.len(), parameters.count());
        if !self.named.is_empty() {
            cx.charge_work(count * self.named.len())?;
            let is_named = |&position: &usize| self.named.iter().any(|named| named.0 == parameters.name(position));
            if let Some(position) = (0..given.min(count)).find(is_named) {
                let name = parameters.name(position);
                return Err(Error::reference(format!("Argument ${name} was passed both by position and by name")));
            }
        }
        for position in given..count {
            match self.named.iter().position(|named| named.0 == parameters.name(position)) {
                Some(at) => self.positional.push(self.named.remove(at).1),
                None if parameters.is_optional(position) => self.positional.push(Value::Unset),
                None => return Err(Error::reference(format!("Missing argument ${}", parameters.name(position)))),
            }
        }
        if parameters.has_rest() {
            let separator = if self.separator == Separator::Undecided { Separator::Comma } else { self.separator };
            let rest = List::arguments(cx, &self.positional[count..], separator, &self.named)?;
            self.positional.truncate(count);
            self.positional.push(Value::List(rest));
        } else if given > count {
            let (plural, were) = (if count == 1 { "" } else { "s" }, if given == 1 { "was" } else { "were" });
            return Err(Error::reference(format!("Only {count} argument{plural} allowed, but {given} {were} passed")));
        } else if let Some(&(name, _)) = self.named.first() {
            let known = closest(name, (0..count).map(|position| parameters.name(position)));
            return Err(unknown_keyword(name).with_suggestion(known.map(|name| format!("${name}")).as_deref()));
        }
        Ok(())
    }
}

fn unknown_keyword(name: &str) -> Error {
    Error::reference(format!("No parameter named ${name}"))
}

#[inline]
pub(super) fn check_keywords_were_read(arguments: Value) -> Result<()> {
    match arguments {
        Value::List(List { keywords: Some(keywords), .. }) if !keywords.were_read.get() => {
            keywords.entries.first().map_or(Ok(()), |&(name, _)| Err(unknown_keyword(name)))
        }
        _ => Ok(()),
    }
}

#[inline]
pub(super) fn check_content(mixin: &Callable, content: Value) -> Result<()> {
    if matches!(content, Value::Content(_)) && !mixin.accepts_content() {
        return Err(Error::runtime(format!("The mixin `{}` doesn't accept a content block", mixin.name())));
    }
    Ok(())
}
