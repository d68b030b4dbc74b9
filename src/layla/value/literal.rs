//! Values that are written out in full, and so need no VM: a theme's data, and declarations that can be rendered
//! at compile time.

use smallvec::SmallVec;

use super::template::write_hole;
use super::{Calc, Color, Heap, List, Value, color, data, format, math, sass_functions, url};
use crate::bytecode::{Quoting, UnaryOp};
use crate::css::names::FunctionKind;
use crate::diagnostics::{Error, Result, with_stack};
use crate::layla::syntax::ast::{Expr, ExprKind, NamedCall};
use crate::layla::syntax::parser::parse_value;

/// Reads a value given from outside, by `-D` or a theme. Anything but data is refused.
pub fn read_data<'a>(heap: &Heap<'a>, text: &str) -> Result<Value<'a>> {
    let refusal = || {
        let shown = &text[..text.floor_char_boundary(80)];
        Error::value(format!("`{shown}` is not data"))
            .with_help("give a number, colour, word, quoted string, url() or var(), or a list of those")
    };
    let text = heap.alloc_str(text)?;
    heap.check_room(text.len().saturating_mul(size_of::<Expr>()))?;
    let expr = parse_value(text, "", heap.bump()).map_err(|_| refusal())?;
    ConstantEvaluator { heap, purpose: Purpose::Data, is_word: &mut |_| true, depth: 0 }
        .evaluate(&expr)
        .ok_or_else(refusal)
}

/// The value of a declaration, if it prints the same under any settings and reads back from what it prints.
/// `is_word` tells whether a bare name is known not to be a variable or a function of the stylesheet.
pub fn constant<'a>(heap: &Heap<'a>, expr: &Expr<'a>, is_word: &mut dyn FnMut(&str) -> bool) -> Option<Value<'a>> {
    ConstantEvaluator { heap, purpose: Purpose::Declaration, is_word, depth: 0 }.evaluate(expr)
}

/// Reads one pre-rendered line back into its name and value.
pub fn read_declaration<'a>(heap: &Heap<'a>, line: &'a str) -> Result<(&'a str, Value<'a>)> {
    heap.charge_memory(line.len() * 8)?;
    let line = line.trim_ascii_start();
    let (name, text) = line.strip_suffix(';').unwrap_or(line).split_once(": ").unwrap_or_default();
    if !name.starts_with("--")
        && let Some(value) =
            parse_value(text, name, heap.bump()).ok().and_then(|expr| constant(heap, &expr, &mut |_| true))
    {
        return Ok((name, value));
    }
    let raw = |text| Value::Str(Quoting::Raw, heap.text(text));
    Ok((name, text.strip_suffix(" !important").map_or_else(|| raw(text), |text| raw(text).important(heap))))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Data,
    Declaration,
    /// Inside a CSS function, which is kept as text and so never read back.
    Argument,
    /// The same in data, where the whole call has been checked already.
    InData,
}

struct ConstantEvaluator<'r, 'a> {
    heap: &'r Heap<'a>,
    purpose: Purpose,
    is_word: &'r mut dyn FnMut(&str) -> bool,
    depth: usize,
}

impl<'a> ConstantEvaluator<'_, 'a> {
    fn evaluate(&mut self, expr: &Expr<'a>) -> Option<Value<'a>> {
        let (heap, purpose) = (self.heap, self.purpose);
        Some(match expr.kind {
            ExprKind::Null => Value::Null,
            ExprKind::Bool(value) => Value::Bool(value),
            ExprKind::Number(value, unit) => match purpose {
                Purpose::Data => Value::Number(heap.units.get(unit), value),
                // Whether it keeps its unit depends on the block that the declaration lands in.
                Purpose::Declaration if value == 0.0 && !unit.is_empty() => return None,
                _ => Value::Literal(heap.units.get(unit), value),
            },
            ExprKind::Color(rgba) => self.color(Color::from_rgba(rgba))?,
            ExprKind::Text(Quoting::Raw, _) if !matches!(purpose, Purpose::Argument | Purpose::InData) => return None,
            ExprKind::Text(Quoting::Css, text) if purpose == Purpose::Data && !data::is_data_as_written(text) => {
                return None;
            }
            ExprKind::Text(quoting, text) => Value::Str(quoting, heap.text(text)),
            ExprKind::Name(name) if !name.starts_with('$') && (self.is_word)(name) => {
                Value::Str(Quoting::Unquoted, heap.text(name))
            }
            ExprKind::Url(&Expr { kind: ExprKind::Text(_, address), .. }) => url::new(heap, address).ok()?,
            ExprKind::List(separator, items) => {
                Value::List(List::new(heap, separator, &self.evaluate_all(items)?).ok()?)
            }
            ExprKind::Group(inner) if purpose == Purpose::Data => self.evaluate_all(&[*inner])?[0],
            ExprKind::Unary(UnaryOp::Important, inner) if purpose == Purpose::Declaration => {
                self.evaluate(inner)?.important(heap)
            }
            ExprKind::Call(call) => self.call(call)?,
            _ => return None,
        })
    }

    fn evaluate_all(&mut self, items: &[Expr<'a>]) -> Option<SmallVec<[Value<'a>; 8]>> {
        self.depth += 1;
        let values = with_stack(self.depth, || {
            let mut values = SmallVec::new();
            for item in items {
                values.push(self.evaluate(item)?);
            }
            Some(values)
        });
        self.depth -= 1;
        values
    }

    fn evaluate_arguments(&mut self, items: &[Expr<'a>]) -> Option<SmallVec<[Value<'a>; 8]>> {
        let is_data = matches!(self.purpose, Purpose::Data | Purpose::InData);
        let outer = std::mem::replace(&mut self.purpose, if is_data { Purpose::InData } else { Purpose::Argument });
        let values = self.evaluate_all(items);
        self.purpose = outer;
        values
    }

    fn color(&self, color: Color) -> Option<Value<'a>> {
        let prints_the_same = color.exact_alpha || color.alpha == 1.0;
        let reads_back = color.rgb.iter().all(|&channel| channel == f64::from(channel as u8));
        let is_constant = match self.purpose {
            Purpose::Data | Purpose::InData => true,
            Purpose::Declaration => prints_the_same && reads_back,
            Purpose::Argument => prints_the_same && !color.has_hidden_hue(),
        };
        is_constant.then(|| self.heap.color(color))
    }

    fn call(&mut self, call: &NamedCall<'a>) -> Option<Value<'a>> {
        let (heap, kind) = (self.heap, call.kind);
        let is_allowed = match self.purpose {
            Purpose::Data => data::is_data_call(call),
            Purpose::InData => true,
            _ => kind != FunctionKind::Unknown,
        };
        if !is_allowed || !(self.is_word)(call.name) {
            return None;
        }
        if matches!(kind, FunctionKind::Calc | FunctionKind::Math) {
            return self.math(call, kind);
        }
        let arguments = self.evaluate_arguments(call.arguments)?;
        // A call of one of Sass's functions must run, so that it gets its warning.
        if matches!(kind, FunctionKind::Plain | FunctionKind::FreeForm)
            && sass_functions::replacement(heap, call.name, &arguments).is_some()
        {
            return None;
        }
        if kind == FunctionKind::KnownColor
            && let Some(color) = color::from_call(heap, call.name, &arguments).ok()?
        {
            return self.color(color);
        }
        let text = heap.build_str(|out| format::write_call(out, call.name, &arguments, heap)).ok()?;
        Some(Value::Str(Quoting::Css, heap.text(text)))
    }

    fn math(&mut self, call: &NamedCall<'a>, kind: FunctionKind) -> Option<Value<'a>> {
        let (heap, template) = (self.heap, math::to_template(call.arguments, self.is_word));
        let mut body = String::new();
        let mut copied = 0;
        for &(offset, hole, value) in &template.holes {
            body.push_str(&template.text[copied..offset]);
            write_hole(&mut body, hole, self.evaluate_arguments(&[value])?[0], heap).ok()?;
            copied = offset;
        }
        let rest = &template.text[copied..];
        let join = |parts: &[&str]| {
            let write = |out: &mut String| {
                out.extend(parts.iter().copied());
                Ok(())
            };
            heap.build_str(write).ok()
        };
        Some(match kind {
            FunctionKind::Calc => Value::Calc(heap.alloc(Calc { name: call.name, body: join(&[&body, rest])? })),
            _ => Value::Str(Quoting::Css, heap.text(join(&[call.name, "(", &body, rest, ")"])?)),
        })
    }
}
