//! CSS in a `.lay` file keeps its meaning, and what Layla makes is valid CSS.

use crate::support::{layvm, rule};

#[track_caller]
fn compresses(source: &str, expected: &str) {
    layvm(&["--style", "compressed"], source).succeeds().prints(&format!("{expected}\n"));
}

#[track_caller]
fn values(setup: &str, cases: &[(&str, &str)]) {
    for (value, expected) in cases {
        layvm(&[], &format!("{setup}\nq {{ x: {value} }}")).succeeds().prints(&rule("q", &format!("x: {expected}")));
    }
}

#[test]
fn a_scope_in_a_rule_has_its_root_below_that_rule() {
    compresses(
        "nav, aside { @scope (ul, > ol) to (li) { a { top: 0 } } }",
        "@scope (nav ul, aside ul, nav > ol, aside > ol) to (li){a{top:0}}",
    );
    compresses("nav { @scope to (li) { a { top: 0 } } }", "@scope to (li){nav a{top:0}}");
}

#[test]
fn descriptors_and_queries_that_hold_any_tokens_are_kept() {
    compresses("@property --a { Initial-Value: #FA0 1 + 2 'x' }", "@property --a{Initial-Value:#FA0 1 + 2 'x'}");
    compresses(
        "@function --f() { @media print { result: 2 * 3 } }\nq { result: 2 * 3 }",
        "@function --f(){@media print{result:2 * 3}}q{result:6}",
    );
    compresses("$n = 2\n@property --a { initial-value: $n * 1px }", "@property --a{initial-value:2px}");
    let query = "@container style((--a: url(x),b) or (--b: 'y' #{1 + 1})) and style(--c: $n) { q { top: 0 } }";
    compresses(
        &format!("$n = 3\n{query}"),
        "@container style((--a: url(x),b) or (--b: 'y' 2)) and style(--c: 3){q{top:0}}",
    );
}

#[test]
fn a_comment_parts_its_neighbours() {
    compresses("@supports not/* x */(a: b) { q { top: 0 } }", "@supports not (a: b){q{top:0}}");
    compresses("@layer a/**/.b;", "@layer a.b;");
    compresses("li:nth-child(2n/**/of b)/**/.c { top: 0 }", "li:nth-child(2n/**/of b).c{top:0}");
    values("", &[("auto/**/-3em", "auto -3em"), ("3em/**/+1em", "3em 1em"), ("3em/**/-/**/1em", "2em")]);
}

#[test]
fn a_colour_that_the_browser_takes_apart_keeps_its_channels() {
    let kept = [
        "color-mix(in hsl, hwb(90 60% 40%) 30%, red)",
        "oklch(from rgb(1.5 2 3 / 0.125) l c h)",
        "hsl(from var(--a, light-dark(hsl(20 0% 9%), #1238)) h 80 l)",
        "conic-gradient(in hsl longer hue, hsl(40, 0%, 20%), red)",
    ];
    values("", &kept.map(|value| (value, value)));
    values(
        "$slate = hsl(210, 0%, 40%)",
        &[
            ("hsl(from $slate h 50 l)", "hsl(from hsl(210 0% 40%) h 50 l)"),
            ("color-mix(in srgb, rgb(0xFF, 0, 0), hsl(0, 100, 50))", "color-mix(in srgb, #ff0000, #ff0000)"),
            ("linear-gradient($slate, rgb(0 0 0))", "linear-gradient(#666666, #000000)"),
        ],
    );
}

#[test]
fn a_negated_calculation_is_a_product() {
    values(
        "$rest = calc(9em - 1%); $n = 2px",
        &[
            ("-($rest)", "calc(-1 * (9em - 1%))"),
            ("0 -calc($n + 1%)", "0 calc(-1 * (2px + 1%))"),
            ("calc(1px / -$rest)", "calc(1px / (-1 * (9em - 1%)))"),
            ("calc(1px / -($n + 1%))", "calc(1px / (-1 * (2px + 1%)))"),
        ],
    );
}

#[test]
fn colour_names_take_any_case() {
    values("", &[("NAVY.lighten(0%)", "#000080"), ("Red == #f00", "true"), ("Teal", "Teal")]);
}

#[test]
fn a_dash_beside_a_shorthand_is_a_member_of_its_class() {
    values(
        "",
        &[
            (r"('a.-7' ~ /[.-\d]+/).first", r#"".-7""#),
            (r"('a- +b' ~ /[+-\s]+/).first", r#""- +""#),
            (r"('x-7,' ~ /[\d-x]+/).first", r#""x-7""#),
        ],
    );
}

#[test]
fn a_quoted_value_from_outside_is_never_interpolated() {
    layvm(&["-D", "say='#{error()}' \"#{\""], "q { x: $say }")
        .succeeds()
        .prints(&rule("q", r##"x: "#{error()}" "#{""##));
}

#[test]
fn a_variable_that_is_no_key_hides_no_property() {
    let setup =
        "$m = { gap: 1; edge: 2; flex: 3; E: 4 }; gap = 8px; edge = 1px solid; flex = () {}; at = 1px; key = 'edge'";
    values(setup, &[("$m::gap $m::edge $m::flex $m::E $m::key (7 8)::at", "1 2 3 4 2 8")]);
    values(&format!("{setup}; $m::gap = 5"), &[("$m::'gap'", "5")]);
}

#[test]
fn an_interpolated_star_is_the_universal_selector() {
    compresses(
        "$all = '*'\n#{$all}.a, svg|#{$all}, :not(#{$all}), .b#{$all} { top: 0 }",
        r"*.a,svg|*,:not(*),.b\*{top:0}",
    );
}

#[test]
fn a_made_up_name_is_no_constant() {
    values(
        "",
        &["running(PI)", "running(LAYLA-VERSION)", "string(E, last)", "element(E)", "target-counter(attr(href), E)"]
            .map(|value| (value, value)),
    );
    compresses("q { view-timeline: E; string-set: E content() }", "q{view-timeline:E;string-set:E content()}");
}

#[test]
fn a_blank_host_is_no_domain() {
    values("", &[("url('http:// /a').domain url('//%20').domain", "null null")]);
}

#[test]
fn a_parent_fits_where_one_compound_is_wanted() {
    compresses("a, b c { ::slotted(&.d) { top: 0 } }", "::slotted(a.d),::slotted(:is(b c.d)){top:0}");
    compresses(".a, .b { :host(&) i { top: 0 } }", ":host(.a) i,:host(.b) i{top:0}");
}

#[test]
fn a_suffix_needs_a_name_before_it() {
    for (parent, child) in [("[open]", "&-x"), ("a, :not(b)", "&_x"), ("*", "i &2")] {
        layvm(&[], &format!("{parent} {{\n{child} {{ top: 0 }} }}"))
            .exits(65)
            .says("does not end in a name")
            .says(":2:1");
    }
    compresses(r".w-\[1\] { &-x { top: 0 } }", r".w-\[1\]-x{top:0}");
}

#[test]
fn a_refused_hack_is_sent_to_a_css_file() {
    for hack in ["+top: 0", "#zoom: 1", "(;top: 0;)", r"top: 1px\0/", "filter: glow(strength=2)"] {
        layvm(&[], &format!("q {{ {hack}; }}")).exits(65).says("`.css` file");
    }
    for mistake in ["$zoom: 1", "top: 1 +", ".a: hover { top: 0 }"] {
        assert!(!layvm(&[], &format!("q {{ {mistake}; }}")).exits(65).stderr.contains("`.css` file"), "{mistake}");
    }
}
