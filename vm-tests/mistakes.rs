//! What a newcomer's mistakes print. Each message should give the cause, the place and what to write instead.

use crate::support::Project;

const MISTAKES: [(&str, &str); 28] = [
    ("missing_brace", ".card {\n  color: red\n\n.title {\n  color: blue\n}\n"),
    ("missing_inner_brace", ".card {\n  .title {\n    color: red\n  .body {\n    color: blue\n  }\n}\n"),
    ("extra_brace", ".card {\n  color: red\n}\n}\n"),
    ("missing_parenthesis", ".card {\n  color: rgb(1, 2, 3;\n}\n"),
    ("unclosed_string", ".card::after {\n  content: \"new;\n}\n"),
    ("missing_semicolon", ".card { color: red margin: 0 }\n"),
    ("missing_colon", ".card {\n  color red;\n}\n"),
    ("missing_value", ".card {\n  color: ;\n}\n"),
    ("sass_variable", "$gap: 4px;\n"),
    ("sass_default", "$gap = 4px !default\n"),
    ("sass_mixin", "@mixin card($gap) {\n  padding: $gap;\n}\n"),
    ("sass_include", ".card {\n  @include shadow(2);\n}\n"),
    ("sass_map", "$sizes = (small: 4px, large: 8px)\n"),
    ("less_variable", "@gap: 4px;\n"),
    ("variable_in_selector", "$name = card\n.$name {\n  top: 0\n}\n"),
    ("misspelt_variable", "$brand = #369\na {\n  color: $brnad\n}\n"),
    ("misspelt_method", "$brand = #369\na {\n  color: $brand.ligthen(10%)\n}\n"),
    ("misspelt_function", "shadow = ($depth) {\n  box-shadow: 0 $depth black\n}\na {\n  shadwo(2px)\n}\n"),
    ("dash_in_name", "$columns = 12\na {\n  order: $columns-1\n}\n"),
    ("incompatible_units", "a {\n  width: 1px + 1em\n}\n"),
    ("two_units_multiplied", "$side = 4px\na {\n  width: $side * $side\n}\n"),
    ("arithmetic_on_var", "a {\n  width: var(--gap) * 2\n}\n"),
    ("too_few_arguments", "size = ($width, $height) {\n  width: $width\n}\na {\n  size(4px)\n}\n"),
    ("wrong_method_arguments", "a {\n  width: 5px.clamp(1px)\n}\n"),
    ("missing_include", "include 'buttons'\n"),
    ("loop_over_a_number", "for $n in 12 {\n  order: $n\n}\n"),
    ("symbols_for_and", "if true && false {\n  top: 0\n}\n"),
    ("endless_recursion", "grow = ($n) {\n  return grow($n + 1)\n}\na {\n  order: grow(1)\n}\n"),
];

#[test]
fn messages_help() {
    for (name, source) in MISTAKES {
        let run = Project::new(&[("site.lay", source)]).layvm(&["site.lay"]).exits(65).prints("");
        insta::assert_snapshot!(name, run.stderr, source);
    }
}

#[test]
fn a_deep_error_in_an_included_file_is_placed_from_bytecode() {
    let library =
        "pad = ($size) { return $size + 1em }\nbox = ($size) { padding: pad($size) }\ncard = () { box(4px) }\n";
    let project =
        Project::new(&[("site.lay", "include 'parts/box'\n\n.card {\n  card()\n}\n"), ("parts/_box.lay", library)]);
    let from_source = project.layvm(&["site.lay"]).exits(65).stderr;
    project.layc(&["site.lay"]).succeeds();
    std::fs::remove_file(project.path("site.lay")).unwrap();
    std::fs::remove_dir_all(project.path("parts")).unwrap();
    let from_bytecode = project.layvm(&["site.layb"]).exits(65).stderr;
    assert_eq!(from_bytecode, from_source);
    insta::assert_snapshot!("three_calls_deep", from_bytecode);
}
