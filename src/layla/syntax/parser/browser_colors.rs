//! Colours inside a function that the browser evaluates. The browser reads their channels, which hex digits would round
//! or lose: `hsl(200 0% 50%)` is grey, and still has a hue.

use super::Parser;
use crate::bytecode::{Quoting, Separator};
use crate::css::names::{FunctionKind, is_among};
use crate::diagnostics::Result;
use crate::layla::syntax::ast::{Expr, ExprKind, NamedCall};

/// How many lists and calls deep a colour is looked for.
const MAX_DEPTH: usize = 6;

impl<'t> Parser<'t> {
    /// The arguments of a colour function or a gradient, with each literal colour kept as it is written if the call
    /// is a relative colour or a mix, or names a colour space.
    #[inline]
    pub(super) fn with_colors_as_written(
        &mut self,
        arguments: &'t [Expr<'t>],
        kind: FunctionKind,
        name: &str,
    ) -> Result<&'t [Expr<'t>]> {
        let keyword = if kind == FunctionKind::Interpolating { "in" } else { "from" };
        let is_keyword = |item: &Expr| matches!(item.kind, ExprKind::Name(word) if word.eq_ignore_ascii_case(keyword));
        let has_keyword =
            matches!(arguments, [Expr { kind: ExprKind::List(_, items), .. }, ..] if items.iter().any(is_keyword));
        if has_keyword || name.eq_ignore_ascii_case("color-mix") {
            self.keep_colors(arguments, 0)
        } else {
            Ok(arguments)
        }
    }

    fn keep_colors(&mut self, items: &'t [Expr<'t>], depth: usize) -> Result<&'t [Expr<'t>]> {
        if depth > MAX_DEPTH {
            return Ok(items);
        }
        let kept = self.arena.alloc_slice_copy(items);
        for item in kept.iter_mut() {
            match item.kind {
                ExprKind::List(separator, inner) => {
                    item.kind = ExprKind::List(separator, self.keep_colors(inner, depth + 1)?);
                }
                // These give one of their arguments as it is.
                ExprKind::Call(call) if is_among(call.name, "var env light-dark") && !self.is_shadowed(call.name) => {
                    let arguments = self.keep_colors(call.arguments, depth + 1)?;
                    item.kind = ExprKind::Call(self.arena.alloc(NamedCall { arguments, ..*call }));
                }
                // As `rgba()`, its alpha would be rounded.
                ExprKind::Color(rgba) if rgba & 0xff != 0xff => {
                    let start = item.at as usize;
                    item.kind = ExprKind::Text(Quoting::Css, &self.source[start..self.name_end(start + 1)]);
                }
                ExprKind::Call(call) if is_css_color(call) && !self.is_shadowed(call.name) => {
                    let start = item.at as usize;
                    let end = self.skip_enclosed(start + call.name.len());
                    // `1_000` and `0xFF` are not CSS, so a colour that holds one must still be evaluated.
                    if !["_", "0x", "0b", "0o"].iter().any(|mark| self.source[start..end].contains(mark)) {
                        let resume = self.previous_end;
                        *item = self.free_css(start, end)?.finish(Quoting::Css);
                        self.seek(resume);
                    }
                }
                _ => {}
            }
        }
        Ok(kept)
    }
}

/// Whether the call is a colour of plain numbers, in a form that CSS has too.
fn is_css_color(call: &NamedCall) -> bool {
    fn unit<'t>(item: &Expr<'t>) -> Option<&'t str> {
        if let ExprKind::Number(_, unit) = item.kind { Some(unit) } else { None }
    }
    let are_numbers = |items: &[Expr]| items.iter().all(|item| unit(item).is_some());
    match call.arguments {
        _ if !is_among(call.name, "rgb rgba hsl hsla hwb") => false,
        [Expr { kind: ExprKind::List(Separator::Space, [first, second, last]), .. }] => {
            are_numbers(&[*first, *second])
                && match last.kind {
                    ExprKind::List(_, with_alpha @ [_, _]) => are_numbers(with_alpha),
                    _ => unit(last).is_some(),
                }
        }
        all @ ([first, second, third] | [first, second, third, _]) if are_numbers(all) => {
            let shared = if is_among(call.name, "hsl hsla") { Some("%") } else { unit(first) };
            !is_among(call.name, "hwb") && unit(second) == shared && unit(third) == shared
        }
        _ => false,
    }
}
