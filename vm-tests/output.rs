//! Nesting, the two styles and `--charset`.

use crate::support::{Project, layvm};

#[track_caller]
fn compresses(source: &str, expected: &str) {
    layvm(&["--style", "compressed"], source).succeeds().prints(&format!("{expected}\n"));
}

#[track_caller]
fn joins(parent: &str, child: &str, expected: &str) {
    let expected = format!("{} {{\n  top: 0;\n}}\n", expected.replace(" | ", ",\n"));
    layvm(&[], &format!("{parent} {{ {child} {{ top: 0 }} }}")).succeeds().prints(&expected);
}

#[test]
fn lays_out_the_expanded_style() {
    let source =
        "/*! kept */\n@import 'x.css';\nnav, aside { top: 0; @media print { left: 1px + 1px; right: 0 }; --on: ; }";
    layvm(&[], source).succeeds().prints(
        "/*! kept */\n@import \"x.css\";\n\nnav,\naside {\n  top: 0;\n  --on: ;\n}\n\n\
         @media print {\n  nav,\n  aside {\n    left: 2px;\n    right: 0;\n  }\n}\n",
    );
}

#[test]
fn joins_selectors_to_their_parents() {
    joins(".a, .b", "p, > q", ".a p | .b p | .a > q | .b > q");
    joins(".a, .b", "&-wide", ".a-wide | .b-wide");
    joins(".a, .b", "& + &", ".a + .a | .a + .b | .b + .a | .b + .b");
    joins(".a", "> p &", ".a > p .a");
    joins(".a", "[title=\"&, (\"] &", "[title=\"&, (\"] .a");
    joins("& > p", "q", "& > p q");
}

#[test]
fn a_parent_inside_a_compound_selector_keeps_its_subject() {
    joins("div, *", ".x&", ".x:is(div) | .x:is(*)");
    joins(".a .b, .c > .d", "li&", "li:is(.a .b) | li:is(.c > .d)");
    joins(".a:not(p q)[rel~=\"r s\"], :hover", "li&", "li.a:not(p q)[rel~=\"r s\"] | li:hover");
}

#[test]
fn a_scope_whose_root_names_the_parent_holds_its_selector() {
    compresses(".a { @scope (&) to (.b) { top: 0; p { top: 1px } } }", "@scope (.a) to (.b){top:0;p{top:1px}}");
    compresses(".a, .b { @scope (& > i) to (& q) { & p { top: 0 } } }", "@scope (.a > i, .b > i) to (& q){& p{top:0}}");
    compresses(".a { @scope ([title=\"&\"]) { p { top: 0 } } }", "@scope (.a [title=\"&\"]){p{top:0}}");
    let project = Project::new(&[("a.lay", ".a { include 'b.css' }"), ("b.css", "@scope(&){p{top:0}}q{top:0}")]);
    project.layvm(&["a.lay", "--style", "compressed"]).succeeds().prints("@scope (.a){p{top:0}}.a q{top:0}\n");
}

#[test]
fn parents_stay_together_inside_parentheses() {
    joins(".a, .b", "p:not(&)", "p:not(.a, .b)");
    joins(".a, .b", "p:is(&-on, q:has(> &))", "p:is(.a-on, .b-on, q:has(> .a, > .b))");
    joins(".a, .b", ":nth-child(2n of &)", ":nth-child(2n of .a, .b)");
    joins(".a, .b", "&:not(&-off)", ".a:not(.a-off, .b-off) | .b:not(.a-off, .b-off)");
}

#[test]
fn at_rules_move_out_of_rules() {
    compresses(
        "p { @container (width > 1px) { @layer x { top: 0 } } }",
        "@container (width > 1px){@layer x{p{top:0}}}",
    );
    compresses("p { @-moz-keyframes k { from, 50% { top: 0 } } }", "@-moz-keyframes k{from,50%{top:0}}");
    compresses("p { @font-face { font-family: f }; top: 0 }", "p{top:0}@font-face{font-family:f}");
    compresses("p { @layer x, y; @apply wide; top: 0 }", "p{@apply wide;top:0}@layer x,y;");
}

#[test]
fn drops_only_the_empty_blocks_that_mean_nothing() {
    layvm(&[], "p { q {} }\n@media print { @supports (top: 0) { p {} } }").succeeds().prints("");
    layvm(&[], "@layer x { p {} }\n@keyframes k {}").succeeds().prints("@layer x {}\n\n@keyframes k {}\n");
    compresses("$none = {}\np { top: 0 }\nq { margin: $none }", "p{top:0}");
}

#[test]
fn a_block_value_expands() {
    compresses(
        "p {\n  border: {\n    width: 1px + 1px\n    top: {\n      style: solid\n    }\n  }\n}",
        "p{border-width:2px;border-top-style:solid}",
    );
    compresses("$t = { delay: 0s }\np { transition: $t }", "p{transition-delay:0s}");
    compresses(
        "$m = { top: 1px; left: 1px * 2 }\np { margin: $m !important }",
        "p{margin-top:1px!important;margin-left:2px!important}",
    );
    layvm(&[], "$m = { q { top: 0 } }\np {\n  margin: $m\n}").exits(65).says("TypeError").says(":3:3");
}

#[test]
fn a_computed_name_stays_one_name() {
    compresses("$name = 'x:0;}y'\np { #{$name}: 1 }", "p{x\\:0\\;\\}y:1}");
}

#[test]
fn compression_keeps_the_spaces_that_matter() {
    compresses("p :hover > q + r ~ s, t:is(u , v) w { top: 0 }", "p :hover>q+r~s,t:is(u,v) w{top:0}");
    compresses("p + .q { top: 0 }", "p+.q{top:0}");
    compresses("p { width: calc(1px - (2px + 3%) * 2) !important }", "p{width:calc(1px - (2px + 3%) * 2)!important}");
    compresses("p { content: \"a , ; } b\", url(\"c , d\") }", "p{content:\"a , ; } b\",url(\"c , d\")}");
    compresses("p { --list: 1 , 2; --on: ; }", "p{--list:1 , 2;--on: }");
    compresses(
        "@media screen and (min-width: 1px), print { p { top: 0 } }",
        "@media screen and (min-width:1px),print{p{top:0}}",
    );
    layvm(&["--style", "compressed"], "").succeeds().prints("");
}

#[test]
fn charset_is_added_once_and_only_when_needed() {
    let charset = |source| layvm(&["--charset", "--style", "compressed"], source).succeeds();
    let marked = "@charset \"UTF-8\";p{content:\"é\"}\n";
    charset("p { content: 'e' }").prints("p{content:\"e\"}\n");
    charset("p { content: 'é' }").prints(marked);
    charset("@charset 'utf-8';\np { content: 'é' }").prints(marked);
    compresses("p { content: 'é' }", "p{content:\"é\"}");

    let project = Project::new(&[("a.lay", "top: 0\ninclude 'b.css'"), ("b.css", "@charset \"UTF-8\";é{}")]);
    project.layvm(&["a.lay", "--charset"]).succeeds().prints("@charset \"UTF-8\";\n\ntop: 0;\né {}\n");
}

#[test]
fn selectors_that_multiply_meet_the_memory_limit() {
    for selectors in ["a, b, c", "& &, a", ":is(&, & &), a"] {
        let source = format!("x, y {{\n{}top: 0{}}}", format!("{selectors} {{ ").repeat(40), " }".repeat(40));
        layvm(&["--max-memory", "4"], &source).exits(65).says("LimitError").says("--max-memory").says(":2:");
    }
}

#[test]
fn output_counts_as_memory() {
    let source = |rules| format!("$text = 'x' * 100000\nfor $n in 1..{rules} {{\n  p {{ content: $text }}\n}}");
    layvm(&["--max-memory", "4"], &source(30)).succeeds();
    layvm(&["--max-memory", "4"], &source(50)).exits(65).says("LimitError").says(":3:").prints("");
}

#[test]
fn rules_nest_256_deep() {
    let source = |depth| {
        format!("nest = ($n) {{\n  p {{\n    if $n > 1 {{ nest($n - 1) }} else {{ top: 0 }}\n  }}\n}}\nnest({depth})")
    };
    compresses(&source(256), &format!("{}{{top:0}}", ["p"; 256].join(" ")));
    layvm(&[], &source(257)).exits(65).says("LimitError").says(":2:3");
}

#[test]
fn the_example_site_builds_under_every_theme() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    let project = Project::new(&[]);
    project.layvm(&[&format!("{examples}/site"), "-o", "dist"]).succeeds();
    assert_eq!(project.files("dist"), ["print.css", "site.css"]);
    assert!(project.read("dist/site.css").contains("max-width: 61.5rem;"));
    assert!(project.read("dist/site.css").contains("font-size: 1.25rem;\n  color: #646970;"));
    let themes = format!("{examples}/themes.jsonl");
    project.layvm(&[&format!("{examples}/site/site.lay"), "--themes", &themes, "-o", "themes"]).succeeds();
    assert_eq!(project.read("themes/harbour.css"), project.read("dist/site.css"));
    assert!(project.read("themes/night.css").contains("background: #161b26;"));
}
