use bumpalo::Bump;

use super::*;
use crate::diagnostics::{ErrorClass, too_deep};
use crate::sass::selector::{Format, ParseOptions, parse};
use crate::sass::value::Context;
use crate::value::{Arena, Budget};

const BUDGET: Budget = Budget { steps: 5_000_000, memory_bytes: 64 << 20 };

fn list<'a>(cx: &Context<'a>, text: &str) -> SelectorList<'a> {
    let options = ParseOptions { allow_parent: true, plain_css: false };
    parse(cx, cx.alloc_str(text).unwrap(), options).unwrap().list
}

/// Adds rules written as `selector < target < target; …`. A leading `@` puts a rule in a media query, and a `?` after
/// a target makes it optional. The `file` of each place is the rule's position.
fn add<'a>(cx: &Context<'a>, store: &mut ExtensionStore<'a>, rules: &str) -> Result<Vec<RuleSelector<'a>>> {
    let mut cells = Vec::new();
    for (file, rule) in (0..).zip(rules.split("; ")) {
        let (media, place) = (rule.starts_with('@').then_some(0), Place { file, ..Place::default() });
        let mut parts = rule.trim_start_matches('@').split(" < ");
        let cell = store.add_selector(cx, list(cx, parts.next().unwrap()), media, place)?;
        for text in parts {
            let target = list(cx, text.trim_end_matches('?')).extend_targets()?[0];
            store.add_extension(cx, cell.get(), target, text.ends_with('?'), media, place)?;
        }
        cells.push(cell);
    }
    Ok(cells)
}

fn css(cell: RuleSelector) -> String {
    let mut out = String::new();
    cell.get().write(&mut out, Format::default());
    out
}

/// The first selector of each module. The root module is first.
fn modules(sources: &[&str], upstream: &[Vec<usize>]) -> Result<Vec<String>> {
    let bump = Bump::new();
    let arena = Arena::new(&bump, BUDGET);
    let cx = &Context::new(&arena, Default::default(), Default::default());
    let mut stores = vec![ExtensionStore::default(); sources.len()];
    let cells = stores.iter_mut().zip(sources).map(|(store, rules)| Ok(add(cx, store, rules)?[0]));
    let cells = cells.collect::<Result<Vec<_>>>()?;
    extend_modules(cx, &mut stores, upstream)?;
    Ok(cells.into_iter().map(css).collect())
}

fn first(rules: &str) -> Result<String> {
    Ok(modules(&[rules], &[vec![]])?.remove(0))
}

fn numbered(count: usize, rule: impl Fn(usize) -> String) -> String {
    (0..count).map(rule).collect::<Vec<_>>().join("; ")
}

#[test]
fn extends() {
    for (rules, expected) in [
        ("%box; .card < %box; .tile < %box", ".tile, .card"),
        (".btn:hover; .cta < .btn; .buy < .cta", ".btn:hover, .cta:hover, .buy:hover"),
        ("nav .btn; form .cta < .btn", "nav .btn, nav form .cta, form nav .cta"),
        ("a.btn; button < .btn", "a.btn"),
        (".p < .q; .q < .p", ".p, .q"),
        (":not(.btn); .cta < .btn; nav a < .btn", ":not(.btn):not(.cta)"),
        (":is(.btn); :is(.cta, .buy) < .btn", ":is(.btn, .cta, .buy)"),
        ("i,\n.btn; .cta < .btn", "i,\n.btn,\n.cta"),
        (".btn; .p < .btn; .q < .btn; .r < .btn; .s < .btn; .t < .btn", ".btn, .t, .s, .r, .q, .p"),
        ("i .btn; .p < .btn; .q < .btn; .r < .btn; .s < .btn; a.s < .btn", "i .btn, i .s, i .r, i .q, i .p"),
        // The second law keeps the first of these, and lets the other go.
        ("a; a.cta < a", "a, a.cta"),
        ("#top a; a.cta < a", "#top a"),
        ("@.btn; .cta < .btn; @.buy < .btn", ".btn, .buy, .cta"),
    ] {
        assert_eq!(first(rules).unwrap(), expected, "{rules}");
    }
}

#[test]
fn each_resolved_parent_keeps_the_specificity_of_its_own_extender() {
    for (parent, child, rule, targets, kept) in [
        (".on, .x.y.z", "&.on ~ &-s", "nav a", &["a"][..], "nav .x.y.z.on ~ .x.y.z-s"),
        (".x, .y.on", "&:has(&-s)", ".on", &[".off", ".on"], ".y.x:has(.x-s, .y.on-s)"),
    ] {
        let bump = Bump::new();
        let arena = Arena::new(&bump, BUDGET);
        let cx = &Context::new(&arena, Default::default(), Default::default());
        let mut store = ExtensionStore::default();
        let cell = add(cx, &mut store, rule).unwrap()[0];
        let extender = list(cx, child).nest_within(cx, Some(list(cx, parent)), true, false).unwrap();
        for target in targets {
            let target = list(cx, target).extend_targets().unwrap()[0];
            store.add_extension(cx, extender, target, true, None, Place::default()).unwrap();
        }
        assert!(css(cell).ends_with(kept), "{}", css(cell));
    }
}

#[test]
fn reports_the_extension_at_fault() {
    let place = |rules| first(rules).unwrap_err().place.unwrap().file;
    assert_eq!(place("p; q < .none?; i < .none"), 2);
    assert_eq!(place("p; @q < .btn; .btn"), 1);
    assert!(first("p < .a.b").is_err() && first("p < .a .b").is_err());
}

#[test]
fn reaches_upstream_only() {
    let diamond = [vec![1, 2], vec![3], vec![3], vec![]];
    let selectors = modules(&[".app < .left", ".left < %base", ".right < .left?", "%base"], &diamond).unwrap();
    assert_eq!(selectors, [".app", ".left, .app", ".right", ".left, .app"]);
    assert!(modules(&["p", ".left", ".right < .left", "p"], &diamond).is_err());
    assert!(modules(&[".app < %-base", "%-base"], &[vec![1], vec![]]).is_err());
}

#[test]
fn extends_a_duplicate_apart() {
    let bump = Bump::new();
    let arena = Arena::new(&bump, BUDGET);
    let cx = &Context::new(&arena, Default::default(), Default::default());
    let mut store = ExtensionStore::default();
    let cell = add(cx, &mut store, ".btn; .cta < .btn").unwrap()[0];
    let (mut copy, cells) = store.duplicate(cx);
    add(cx, &mut copy, ".buy < .cta").unwrap();
    assert_eq!([css(cell), css(cells[&std::ptr::from_ref(cell)])], [".btn, .cta", ".btn, .cta, .buy"]);
}

#[test]
fn many_extenders_take_linear_work() {
    // Copying the list for each extender would take many times the budget.
    let rules = format!("%base; %box < %base; {}", numbered(5000, |n| format!(".n{n} < %box")));
    let expected: Vec<_> = (0..5000).rev().map(|n| format!(".n{n}")).collect();
    assert_eq!(first(&rules).unwrap(), expected.join(", "));
}

#[test]
fn a_long_list_extends_with_all_that_it_has_gained() {
    let bump = Bump::new();
    let arena = Arena::new(&bump, BUDGET);
    let cx = &Context::new(&arena, Default::default(), Default::default());
    let mut stores = [ExtensionStore::default()];
    let rules = format!("%base; %box; {}", numbered(150, |n| format!(".n{n} < %box")));
    let cells = add(cx, &mut stores[0], &rules).unwrap();
    let target = list(cx, "%base").extend_targets().unwrap()[0];
    stores[0].add_extension(cx, cells[1].get(), target, false, None, Place::default()).unwrap();
    extend_modules(cx, &mut stores, &[vec![]]).unwrap();
    assert_eq!(css(cells[0]), css(cells[1]));
    assert_eq!(cells[1].get().complexes().len(), 151);
}

#[test]
fn limits_depth_and_growth() {
    let nested = |name| format!("{}{name}{}", ":has(".repeat(200), ")".repeat(200));
    let error = first(&format!("{}; {} < .p", nested(".p"), nested(".q"))).unwrap_err().error;
    assert_eq!(error.message(), too_deep().message());
    let parts: String = (0..40).map(|n| format!(".p{n} ")).collect();
    let rules = format!("{}; {parts}", numbered(40, |n| format!(".q{n} < .p{n}")));
    assert_eq!(first(&rules).unwrap_err().error.class(), ErrorClass::Limit);
}

#[test]
fn functions_need_the_whole_target() {
    let bump = Bump::new();
    let arena = Arena::new(&bump, BUDGET);
    let cx = &Context::new(&arena, Default::default(), Default::default());
    let [selector, target, new] = ["a.btn.on, .btn", ".btn.on", ".cta"].map(|text| list(cx, text));
    assert_eq!(extend_selector(cx, selector, target, new).unwrap().to_string(), "a.btn.on, a.cta, .btn");
    assert_eq!(replace_selector(cx, selector, target, new).unwrap().to_string(), "a.cta, .btn");
    assert!(extend_selector(cx, selector, list(cx, "nav a"), new).is_err());
}
