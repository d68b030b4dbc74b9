//! The built-in functions and mixins that look at the running stylesheet.

use super::{Callable, Frame, Runtime};
use crate::bytecode::sass::{MemberKind, Role};
use crate::diagnostics::{Error, Result};
use crate::sass::builtins::Intrinsic;
use crate::sass::deprecation::Deprecation;
use crate::sass::modules::hyphenated;
use crate::sass::release::Change;
use crate::sass::syntax::characters::is_name;
use crate::sass::value::Context;
use crate::sass::value::{Map, Value, argument_error};

pub(super) enum Outcome<'a> {
    Value(Value<'a>),
    /// Call this in its place, with the argument list `rest`.
    Call {
        callee: Callable<'a>,
        rest: Value<'a>,
    },
}

/// The variables in registers that are set and in scope for the running instruction.
pub(super) fn local_names<'a>(frame: &Frame<'a>, stack: &[Value<'a>]) -> Vec<&'a str> {
    let mut names = Vec::new();
    let mut next = Some(*frame);
    while let Some(frame) = next {
        let details = &frame.function().sass;
        let is_set = |register: usize| !matches!(stack.get(frame.base() + register), None | Some(Value::Unset));
        let in_scope = details.locals.iter().filter(|local| local.code.contains(&(frame.position() as u32)));
        names.extend(
            in_scope.filter(|local| is_set(local.register.index())).map(|local| frame.env.linked.string(local.name)),
        );
        next = match stack.get(frame.base() - 1) {
            Some(Value::Content(content))
                if details.role == Role::ContentBlock && content.owner.base() < frame.base() =>
            {
                Some(content.owner)
            }
            _ => None,
        };
    }
    names
}

/// The member that a `$name` argument asks for.
fn member_name<'a>(cx: &Context<'a>, name: Value<'a>) -> Result<&'a str> {
    let name = name.expect_str(cx, "name")?;
    if !cx.ignored.contains(Deprecation::MetaEscape) && !name.bytes().all(is_name) {
        cx.deprecate(Deprecation::MetaEscape, || {
            format!("\"{name}\" will be taken as the name itself, with no escapes in it")
        });
    }
    // A search leaves the name in the scopes that lack it.
    hyphenated(cx, cx.lasting_str(name)?)
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn intrinsic(
        &mut self,
        frame: &Frame<'a>,
        stack: &[Value<'a>],
        intrinsic: Intrinsic,
        arguments: &[Value<'a>],
    ) -> Result<Outcome<'a>> {
        let cx = self.cx;
        // These look names up without a slot, so declaring one later would not invalidate a memoised result.
        if !matches!((intrinsic, arguments), (Intrinsic::Call, [Value::Function(_), ..])) {
            cx.note_effect();
        }
        let value = match intrinsic {
            Intrinsic::VariableExists => {
                let name = member_name(cx, arguments[0])?;
                let is_local = local_names(frame, stack).contains(&name);
                Value::Bool(
                    is_local || self.search(frame.env, frame.env.scope, (MemberKind::Variable, name), None)?.is_some(),
                )
            }
            Intrinsic::GlobalVariableExists => {
                Value::Bool(self.find(frame, MemberKind::Variable, arguments[0], arguments[1])?.is_some())
            }
            Intrinsic::FunctionExists => {
                Value::Bool(self.find(frame, MemberKind::Function, arguments[0], arguments[1])?.is_some())
            }
            Intrinsic::MixinExists => {
                Value::Bool(self.find(frame, MemberKind::Mixin, arguments[0], arguments[1])?.is_some())
            }
            Intrinsic::ContentExists => {
                if !matches!(frame.function().sass.role, Role::Mixin | Role::MixinWithContent) {
                    return Err(Error::runtime("content-exists() may only be called within a mixin"));
                }
                Value::Bool(matches!(stack[frame.base() - 1], Value::Content(_)))
            }
            Intrinsic::ModuleVariables => self.module_members(frame, MemberKind::Variable, arguments[0])?,
            Intrinsic::ModuleFunctions => self.module_members(frame, MemberKind::Function, arguments[0])?,
            Intrinsic::ModuleMixins => self.module_members(frame, MemberKind::Mixin, arguments[0])?,
            Intrinsic::GetFunction if arguments[1].or(Value::Null).is_truthy() => {
                if arguments[2].given().is_some() {
                    return Err(argument_error("", "$css and $module may not both be passed at once"));
                }
                Value::Function(cx.alloc(Callable::Css(cx.lasting_str(arguments[0].expect_str(cx, "name")?)?)))
            }
            Intrinsic::GetFunction => self.get(frame, MemberKind::Function, arguments[0], arguments[2])?,
            Intrinsic::GetMixin => self.get(frame, MemberKind::Mixin, arguments[0], arguments[1])?,
            Intrinsic::Call => {
                return Ok(Outcome::Call { callee: self.function_to_call(frame, arguments[0])?, rest: arguments[1] });
            }
            Intrinsic::Apply => {
                let Value::Mixin(&callee) = arguments[0] else {
                    return Err(arguments[0].is_not(cx, "a mixin reference", "mixin"));
                };
                return Ok(Outcome::Call { callee, rest: arguments[1] });
            }
            Intrinsic::Load => {
                let url = arguments[0].expect_str(cx, "url")?;
                let module = self.load_with(
                    frame,
                    url,
                    arguments[1].given().map(|with| with.expect_map(cx, "with")).transpose()?,
                )?;
                self.module_value(module)
            }
            Intrinsic::GetModule => self.module_value(self.module_argument(frame, arguments[0])?),
            Intrinsic::Css => self.copy_css(self.module_argument(frame, arguments[0])?).map(|()| Value::Null)?,
            Intrinsic::UniqueId => self.unique_id()?,
            Intrinsic::LoadCss => {
                let url = arguments[0].expect_str(cx, "url")?;
                self.load_css(frame, url, arguments[1].given().map(|with| with.expect_map(cx, "with")).transpose()?)?;
                Value::Null
            }
        };
        Ok(Outcome::Value(value))
    }

    /// A variable is sought among the global ones only.
    fn find(
        &mut self,
        frame: &Frame<'a>,
        kind: MemberKind,
        name: Value<'a>,
        module: Value<'a>,
    ) -> Result<Option<Value<'a>>> {
        let (cx, env) = (self.cx, frame.env);
        let key = (kind, member_name(cx, name)?);
        let found = match module.given() {
            Some(module) => self.modules.get(self.module_argument(frame, module)?).export(key),
            None if kind == MemberKind::Variable => self.search(env, self.names.root(env.scope), key, None)?,
            None => self
                .search(env, env.scope, key, None)?
                .or_else(|| self.global_function(key.1).filter(|_| kind == MemberKind::Function)),
        };
        Ok(found.map(|binding| binding.value.get()))
    }

    fn get(&mut self, frame: &Frame<'a>, kind: MemberKind, name: Value<'a>, module: Value<'a>) -> Result<Value<'a>> {
        let title = if kind == MemberKind::Mixin { "Mixin" } else { "Function" };
        self.find(frame, kind, name, module)?
            .ok_or_else(|| Error::reference(format!("{title} not found: {}", name.describe(self.cx))))
    }

    fn function_to_call(&mut self, frame: &Frame<'a>, function: Value<'a>) -> Result<Callable<'a>> {
        match function {
            Value::Function(callable) => Ok(*callable),
            Value::String { text, .. } => {
                self.cx.deprecate_case(Deprecation::CallString, text.as_str(), || {
                    let name = function.describe(self.cx);
                    format!("call() will no longer take a name.\nWrite meta.call(meta.get-function({name}))")
                });
                Ok(match self.find(frame, MemberKind::Function, function, Value::Null)? {
                    Some(Value::Function(callable)) => *callable,
                    _ => Callable::Css(text.as_str()),
                })
            }
            other => Err(other.is_not(self.cx, "a function reference", "function")),
        }
    }

    fn module_members(&self, frame: &Frame<'a>, kind: MemberKind, namespace: Value<'a>) -> Result<Value<'a>> {
        let cx = self.cx;
        let module = self.modules.get(self.module_argument(frame, namespace)?);
        let members = module.exports.iter().filter(|(key, _)| key.0 == kind);
        let mut map = Map::with_capacity(cx, members.clone().count())?;
        for (key, binding) in members {
            map.insert(cx, cx.string(key.1, !cx.release.has(Change::UnquotedNames)), binding.value.get())?;
        }
        Ok(map.finish(cx))
    }
}
