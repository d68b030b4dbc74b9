use bumpalo::Bump;

use super::*;
use crate::diagnostics::{ErrorClass, Result, Span, too_deep};
use crate::sass::value::Context;
use crate::value::{Arena, Budget};

const SCSS: ParseOptions = ParseOptions { allow_parent: true, plain_css: false };

fn with_heap<T>(run: impl for<'a> FnOnce(&Context<'a>) -> T) -> T {
    let bump = Bump::new();
    let arena = Arena::new(&bump, Budget { steps: 5_000_000, memory_bytes: 16 << 20 });
    run(&Context::new(&arena, Default::default(), Default::default()))
}

fn list<'a>(cx: &Context<'a>, text: &str) -> Result<SelectorList<'a>> {
    Ok(parse(cx, cx.alloc_str(text)?, SCSS)?.list)
}

fn css(text: &str, format: Format) -> String {
    let mut out = String::new();
    with_heap(|cx| list(cx, text).unwrap().write(&mut out, format));
    out
}

fn nest<'t>(levels: impl IntoIterator<Item = &'t str>) -> Result<String> {
    with_heap(|cx| {
        let mut parent = None;
        for level in levels {
            parent = Some(list(cx, level)?.nest_within(cx, parent, true, false)?);
        }
        Ok(parent.unwrap().to_string())
    })
}

#[test]
fn writes_the_normal_form() {
    for (text, expected) in [
        ("ul>li/* note */~ p,,em,", "ul > li ~ p, em"),
        (r".\6e av.\32 x.w-1\/2", r".nav.\32 x.w-1\/2"),
        (r#"[ rel = 'next' ][id="--x"][alt='say "hi"' i]"#, r#"[rel=next][id="--x"][alt='say "hi"' i]"#),
        ("svg|*:nth-child( 3N - 1 OF b,i ):lang( de   ,fr )", "svg|*:nth-child(3n-1 of b, i):lang(de ,fr)"),
        ("%box, p:not(%box), :not(%box), :is(%box, q), i + > b, :has(> q), :is(> q)", "p, *, :is(q), :has(> q)"),
    ] {
        assert_eq!(css(text, Format::default()), expected);
    }
}

#[test]
fn keeps_line_breaks_unless_compressed() {
    let text = "h1,\nh2 > [title='a b' i], h3";
    assert_eq!(css(text, Format { indentation: 2, ..Format::default() }), "h1,\n  h2 > [title=\"a b\" i], h3");
    assert_eq!(css(text, Format { compressed: true, ..Format::default() }), "h1,h2>[title=\"a b\"i],h3");
}

#[test]
fn points_at_faults() {
    let plain = ParseOptions { plain_css: true, ..SCSS };
    for (text, options, start, end) in [
        ("p .4", SCSS, 3, 3),
        ("p&", SCSS, 1, 2),
        (":is()", SCSS, 4, 4),
        ("[a=b", SCSS, 4, 4),
        ("p &", ParseOptions::default(), 2, 3),
        ("p %q", plain, 2, 4),
        ("&-x", plain, 0, 3),
        ("p ~", plain, 3, 3),
    ] {
        let span = with_heap(|cx| parse(cx, text, options).unwrap_err().span());
        assert_eq!(span, Some(Span::new(start, end)), "{text}");
    }
}

#[test]
fn notices_adjacent_compounds() {
    let is_adjacent = |text: &'static str| with_heap(|cx| parse(cx, text, SCSS).unwrap().adjacent_compounds);
    assert!(is_adjacent("[open]p"));
    assert!(!is_adjacent("[open]/**/p>q"));
}

#[test]
fn reads_keyframe_selectors() {
    let read = |text: &'static str| with_heap(|cx| parse_keyframe_selectors(cx, text).map(|all| all.join("|")));
    assert_eq!(read("To, 12.5% ,3E1%").unwrap(), "to|12.5%|3e1%");
    assert!(read("half").is_err() && read("50").is_err() && read("to,").is_err());
}

#[test]
fn nests() {
    for (parent, child, expected) in [
        ("ol, ul", "li, > p", "ol li, ol > p, ul li, ul > p"),
        ("ol, ul", "& + &, &.x", "ol + ol, ol.x, ol + ul, ul.x, ul + ol, ul + ul"),
        ("nav .tab", "&-on:not(&)", "nav .tab-on:not(nav .tab)"),
        ("p:after", "&-x", "p::after-x"),
        ("p ~", "q", "p ~ q"),
        ("p,\nq", "i, b", "p i, p b,\nq i,\nq b"),
    ] {
        assert_eq!(nest([parent, child]).unwrap(), expected);
    }
    assert!(nest(["[open]", "&-x"]).is_err() && nest(["p ~", "&.x"]).is_err() && nest([":is(&-x)"]).is_err());
}

#[test]
fn appends() {
    let append =
        |parent, child| with_heap(|cx| list(cx, parent)?.append(cx, list(cx, child)?).map(|list| list.to_string()));
    assert_eq!(append(".tab, p", "-on, .x b").unwrap(), ".tab-on, .tab.x b, p-on, p.x b");
    assert!(append("p", "> b").is_err() && append("p", "*").is_err());
}

#[test]
fn compares() {
    for (wide, narrow, expected) in [
        ("ul a", "ul > li a.on", true),
        ("ul > a", "ul > li > a", false),
        ("h1 ~ p", "h1 + img + p", true),
        ("p", "p::marker", false),
        (":is(ul a, b)", "ul li a", true),
        (".on", ":where(a.on, b.on)", true),
        (":not(#top)", "#end", true),
        (":not(a.on)", ":not(a)", true),
        ("*", "svg|a", false),
    ] {
        let answer = with_heap(|cx| list(cx, wide).unwrap().is_superselector(cx, list(cx, narrow).unwrap()));
        assert_eq!(answer, expected, "{wide} and {narrow}");
    }
}

#[test]
fn unifies() {
    for (left, right, expected) in [
        (".on::marker", "li:hover", Some("li.on:hover::marker")),
        ("*|a", "svg|*", Some("svg|a")),
        ("#top", "#end", None),
        (":host", ".on", None),
        ("nav .x", "ul .y", Some("nav ul .x.y, ul nav .x.y")),
        ("#top.p .x", "#top.q .y", Some("#top.q.p .x.y")),
        (".p ~ .x", ".q + .y", Some(".p ~ .q + .x.y, .p.q + .x.y")),
        ("nav .x", ":root .y", Some(":root nav .x.y")),
    ] {
        let unified = with_heap(|cx| {
            let unified = list(cx, left).unwrap().unify(cx, list(cx, right).unwrap()).unwrap();
            unified.map(|list| list.to_string())
        });
        assert_eq!(unified.as_deref(), expected);
    }
}

#[test]
fn limits_depth_and_growth() {
    let deep = ":not(".repeat(100_000);
    assert_eq!(nest([deep.as_str()]).unwrap_err().message(), too_deep().message());
    let repeated = |level| nest(["p, q"].into_iter().chain(std::iter::repeat_n(level, 100_000))).unwrap_err();
    assert_eq!(repeated(":not(&)").message(), too_deep().message());
    for level in ["i, b", "& &", ":is(&, &)"] {
        assert_eq!(repeated(level).class(), ErrorClass::Limit);
    }
}
