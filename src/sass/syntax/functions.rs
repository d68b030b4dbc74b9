//! Expressions that start with an identifier: keywords, unquoted strings, calls and special functions.

use super::Syntax;
use super::ast::{Arguments, Call, Expression, ExpressionKind, Interpolation, MemberName, UnaryOperator};
use super::expressions::Until;
use super::operands::unquoted;
use super::raw_text::TokenOptions;
use super::scanner::{Parser, fail};
use super::words::unprefixed;
use crate::css::color_names;
use crate::diagnostics::Result;
use crate::sass::deprecation::Deprecation;
use crate::sass::release::Change;

/// The global functions that CSS has no function of the same name for.
const SASS_ONLY_FUNCTIONS: &str = "adjust-color adjust-hue append blue call ceil change-color comparable complement \
    content-exists darken desaturate fade-in fade-out feature-exists floor function-exists get-function \
    global-variable-exists green hue ie-hex-str index inspect is-bracketed is-superselector join keywords length \
    lighten lightness list-separator map-get map-has-key map-keys map-merge map-remove map-values mix mixin-exists \
    nth opacify percentage quote random red saturation scale-color selector-append selector-extend selector-nest \
    selector-parse selector-replace selector-unify set-nth simple-selectors str-index str-insert str-length \
    str-slice to-lower-case to-upper-case transparentize type-of unique-id unit unitless unquote variable-exists zip";

fn is_sass_only(name: &str) -> bool {
    static NAMES: std::sync::LazyLock<Vec<&str>> =
        std::sync::LazyLock::new(|| SASS_ONLY_FUNCTIONS.split_ascii_whitespace().collect());
    NAMES.contains(&name)
}

fn are_plain(arguments: &Arguments<'_>) -> bool {
    arguments.named.is_empty() && arguments.rest.is_none() && arguments.positional.iter().all(is_plain)
}

fn is_plain(expression: &Expression<'_>) -> bool {
    match expression.kind {
        ExpressionKind::Number { .. } | ExpressionKind::Color(_) | ExpressionKind::String { .. } => true,
        ExpressionKind::Bool(_) => true,
        ExpressionKind::List { items, .. } => items.iter().all(is_plain),
        ExpressionKind::Call(call) => call.name.namespace.is_none() && are_plain(&call.arguments),
        _ => false,
    }
}

impl<'t> Parser<'t> {
    pub fn word_or_call(&mut self) -> Result<ExpressionKind<'t>> {
        let start = self.position;
        let text = self.interpolated_identifier()?;
        let is_namespace = self.peek() == b'.' && self.peek_at(1) != b'.';
        let Some(name) = text.as_plain() else {
            if is_namespace {
                return fail("Interpolation isn't allowed in namespaces.", text.span);
            }
            if self.peek() != b'(' {
                return Ok(unquoted(text));
            }
            let arguments = self.arguments(Until::Argument, false)?;
            return Ok(ExpressionKind::InterpolatedCall { name: text, arguments: self.alloc(arguments) });
        };
        let is_call = self.peek() == b'(';
        if is_call && name.eq_ignore_ascii_case("if") && (self.has(Change::CssIf) || (name == "if" && !self.is_css())) {
            return self.if_function(name, start);
        }
        if !self.is_css() {
            match name {
                "not" => return self.unary_operand(UnaryOperator::Not),
                _ if is_call => {}
                "null" => return Ok(ExpressionKind::Null),
                "true" => return Ok(ExpressionKind::Bool(true)),
                "false" => return Ok(ExpressionKind::Bool(false)),
                _ if color_names::is_name(name) => return Ok(ExpressionKind::Color(name)),
                _ => {}
            }
        }
        if (is_call || self.peek() == b':')
            && let Some(special) = self.special_function(name, start)?
        {
            return Ok(unquoted(special));
        }
        if is_namespace {
            return self.module_member(name, start);
        }
        if !is_call {
            // The hack `red \0` for old browsers is the one name that keeps this escape.
            let is_hack = name == "\u{fffd}" && self.text_from(start).trim_end().trim_end_matches('0') == "\\";
            return Ok(unquoted(if is_hack { self.plain("\\0 ", start) } else { text }));
        }
        if !self.has(Change::CalculationsAsCalls) {
            if let Some(text) = self.text_calculation(name, start)? {
                return Ok(unquoted(text));
            }
            if let Some(calculation) = self.early_calculation(name)? {
                return Ok(calculation);
            }
        }
        let call = self.call(None, name)?;
        if self.is_css() && is_sass_only(name) {
            self.refuse_in_css("This function isn't", start)?;
        }
        Ok(call)
    }

    fn call(&mut self, namespace: Option<&'t str>, original_name: &'t str) -> Result<ExpressionKind<'t>> {
        let is_var = namespace.is_none() && original_name.eq_ignore_ascii_case("var");
        let arguments = self.arguments(Until::Argument, is_var)?;
        let name = MemberName { namespace, name: self.normalize(original_name) };
        Ok(ExpressionKind::Call(self.alloc(Call { name, original_name, arguments })))
    }

    fn module_member(&mut self, namespace: &'t str, start: usize) -> Result<ExpressionKind<'t>> {
        self.position += 1;
        let is_variable = self.eat(b'$');
        let name = self.identifier()?;
        self.require_public(name, start)?;
        let member = if is_variable {
            ExpressionKind::Variable(MemberName { namespace: Some(namespace), name: self.normalize(name) })
        } else {
            self.call(Some(namespace), name)?
        };
        self.refuse_in_css("Module namespaces aren't", start)?;
        Ok(member)
    }

    /// After its name, reads a function whose arguments are not SassScript, if it is one.
    fn special_function(&mut self, name: &str, start: usize) -> Result<Option<Interpolation<'t>>> {
        let base = unprefixed(name);
        let after_name = self.position;
        let is_prefixed = base.len() != name.len();
        let is = |word: &str| base.eq_ignore_ascii_case(word);
        let is_call = self.peek() == b'(';
        if is_prefixed && self.has(Change::PrefixedFunctionsOrdinary) && !is("element") && !is("calc") {
            return Ok(None);
        }
        let is_raw = if is_call {
            is("element")
                || is("expression")
                || if is_prefixed { is("calc") } else { is("type") && self.has(Change::TypeFunction) }
        } else {
            is("progid")
        };
        let special = if is_call && is("url") {
            self.unquoted_url("url")?
        } else if is_raw {
            let mut buffer = self.buffer();
            buffer.push(&name.to_ascii_lowercase());
            if !is_call {
                buffer.push(self.take_run(|byte| byte.is_ascii_alphabetic() || byte == b'.'));
            }
            self.raw_arguments(
                &mut buffer,
                TokenOptions { stops: b";", keeps_escapes: false, ..TokenOptions::ARGUMENTS },
            )?;
            Some(buffer.finish(self.span_from(start)))
        } else {
            None
        };
        let will_change = |parser: &Self| {
            is("progid")
                || (is("expression") && !parser.is_plain_call(after_name))
                || (is("url") && !parser.starts_as_expression(after_name))
        };
        if is_prefixed && special.is_some() && will_change(self) {
            let message = format!("Vendor-prefixed {base}() functions will no longer have special parsing.");
            self.warn(Some(Deprecation::FunctionName), message, self.span_from(start));
        }
        Ok(special)
    }

    /// Whether an expression can be read from the start of the parentheses just read, which open at `start`.
    fn starts_as_expression(&self, start: usize) -> bool {
        let text = self.text_from(start + 1).trim_start();
        text.contains("#{") || Parser::new(self.bump, text, Syntax::Scss, self.release).expression().is_ok()
    }

    /// Whether the parentheses just read, which open at `start`, would mean the same to an ordinary CSS function.
    fn is_plain_call(&self, start: usize) -> bool {
        let text = self.text_from(start);
        let mut parser = Parser::new(self.bump, text, Syntax::Scss, self.release);
        // Text with interpolation or deep nesting is assumed to be plain, because parsing it again could take long.
        text.contains("#{")
            || text.matches(['(', '[']).count() > 8
            || parser.arguments(Until::Argument, false).is_ok_and(|arguments| are_plain(&arguments))
    }
}
