//! Loops that grow or shrink a value are linear, which the limits on memory and steps hold them to.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{layvm, rule};

#[track_caller]
fn gives(source: &str, value: &str, expected: &str) {
    let limits = ["--max-memory", "24", "--max-steps", "150000"];
    layvm(&limits, &format!("{source}\nq {{ x: {value} }}")).succeeds().prints(&rule("q", &format!("x: {expected}")));
}

#[test]
fn a_map_grows_by_addition() {
    let grown = |step: &str| {
        format!("put = ($m, $i) {{ return $m + {{ k#{{$i}}: $i }} }}\n$m = {{}}\nfor $i in 1..10000 {{ {step} }}")
    };
    gives(&grown("$m = $m + { k#{$i}: $i }; $seen = $m::k1"), "$m.length $m::k77", "10000 77");
    gives(&grown("$m = $m + { k#{$i}: $i 0 }"), "$m::k77", "77 0");
    gives(&grown("$m = put($m, $i)"), "$m::k77", "77");
    gives(&grown("$m = $m + { k#{$i}: $i 0 }; $seen = $m::k1"), "$m::k77", "77 0");
    gives(&grown("$new = $m; $new::k#{$i} = { n: $m.length }; $m = $new"), "$m::k77::n", "76");
}

#[test]
fn a_list_of_lists_grows_through_a_function() {
    for body in [
        "return $r + (($i 0),)",
        "return $r.push($i 0)",
        "$new = $r; $new.push($i 0); return $new",
        "$before = $r.last or (0 0); return $r + ((($before::0 + 1) 0),)",
        "$r.push(($i,).spaces); $r.last.push(0); return $r",
    ] {
        let source = format!("add = ($r, $i) {{ {body} }}\n$r = ()\nfor $i in 1..10000 {{ $r = add($r, $i) }}");
        gives(&source, "$r.length $r::76", "10000 77 0");
    }
}

#[test]
fn a_list_of_lists_grows_at_its_front() {
    for body in ["return (($i 0),) + $r", "$seen = $r.last; return $r.unshift($i 0)"] {
        let source = format!("add = ($r, $i) {{ {body} }}\n$r = ()\nfor $i in 1..10000 {{ $r = add($r, $i) }}");
        gives(&source, "$r.length $r::-77", "10000 77 0");
    }
    let moved = "$a = (); for $i in 1..40 { $a.push($i 0) }; $a = $a; $row = $a::0.push(7); $a::1.push(8)
        $a.unshift(5 5, 6 6); $a::0.push(4); $b = $a";
    gives(moved, "$b.slice(0, 5).join('/')", r#""5 5 4/6 6/1 0 7/2 0 8/3 0""#);
}

#[test]
fn a_block_shrinks_an_item_at_a_time() {
    for (step, left) in [
        ("$m.pop", "1"),
        ("$m.shift; $next = $m::1", "10000"),
        ("$m.remove(k#{$i})", "10000"),
        ("$m.remove($m.last.name)", "1"),
    ] {
        let source =
            format!("$m = {{ for $i in 1..10000 {{ k#{{$i}}: $i }} }}\nfor $i in 1..9999 {{ {step}; $seen = $m::k5 }}");
        gives(&source, "$m.values", left);
    }
}

#[test]
fn closures_that_are_done_with_take_no_memory() {
    let source = "adder = ($n) { return ($x) { return $x + $n } }
        $kept = (adder(1), { inner: adder(2) })
        run = () { $own = adder(3); for $i in 1..40000 { $sum = adder($i)(1) }; return $own($sum) }
        q { x: run() $kept::0(0) $kept::1::inner(0) }";
    layvm(&["--max-memory", "2"], source).succeeds().prints(&rule("q", "x: 40004 1 2"));
}

#[test]
fn copies_that_share_their_items_stay_apart() {
    let rows = "$row = (0,); $a = (); for $i in 1..40 { $a.push(($i,)) }; $a = $a; $a.push($row); $b = $a
        $c = $b + ((3,),); $row.push(9); $b::0.push(8); $d = $b; $d::0.push(7)";
    gives(rows, "$a::0 $a::40, $b::0 $b::40, $c::0 $c::40 $c::41, $d::0", "1 0, 9, 1, 8 0, 1 0 3, 1, 8, 7");
    let maps = "$a = { for $i in 1..40 { k#{$i}: ($i,) } }; $b = $a + { z: 0 }; $c = $b; $b::k1.push(8); $c::k2 = 7; $a::y = 6";
    gives(maps, "$a::k1 $a::k2 $a::z $b::k1 $b::k2 $b::y $c::k1 $c::k2 $c::z", "1 2 null 1, 8 2 null 1 7 0");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn long_copies_behave_as_deep_ones(steps in prop::collection::vec((0..9, 0..3usize, 0..3usize, 0..40usize), 150)) {
        let mut model = [(); 3].map(|()| (0..40).map(|n| vec![n]).collect::<Vec<_>>());
        let mut source = String::from("$l0 = (); $b0 = {}; for $i in 0..39 { $l0.push(($i,)); $b0::k#{$i} = ($i,) }\n");
        source += "$l1 = $l0; $l2 = $l1; $b1 = $b0; $b2 = $b1\n";
        for (value, (kind, to, from, at)) in steps.into_iter().enumerate() {
            let (end, other_end) = (model[to].len(), model[from].len());
            source += &match kind {
                0 => {
                    model[to][at].push(value);
                    format!("$l{to}::{at}.push({value}); $b{to}::k{at}.push({value})\n")
                }
                1 => {
                    model[to][end - 1].push(value);
                    format!("$l{to}.last.push({value}); $b{to}.last.value.push({value})\n")
                }
                2 => format!("$seen = $l{to}::{at}; $seen.push(0); $seen = $b{to}::k{at}; $seen.push(0)\n"),
                3 => {
                    model[to].push(vec![value]);
                    format!("$l{to}.push(({value},)); $b{to}::k{end} = ({value},)\n")
                }
                4 | 5 => {
                    model[to] = [&model[from][..], &[vec![value]]].concat();
                    format!("$l{to} = $l{from} + (({value},),); $b{to} = $b{from} + {{ k{other_end}: ({value},) }}\n")
                }
                _ => {
                    model[to] = model[from].clone();
                    format!("$l{to} = $l{from}; $b{to} = $b{from}\n")
                }
            };
        }
        let mut expected = String::new();
        for (at, rows) in model.iter().enumerate() {
            source += &format!("x: $l{at}.join(' '); x: $b{at}.values.join(' ')\n");
            let rows: Vec<_> = rows.iter().map(|row| format!("{row:?}").replace(['[', ']'], "")).collect();
            expected += &format!("x: \"{}\";\n", rows.join(" ")).repeat(2);
        }
        layvm(&[], &source).succeeds().prints(&expected);
    }

    #[test]
    fn blocks_behave_as_plain_arrays(steps in prop::collection::vec((0..8, 0..2usize, 0..30usize), 200)) {
        let mut model: [Vec<(usize, usize)>; 2] = [(0..50).map(|n| (n % 30, n)).collect(), vec![]];
        let mut source = String::from("$b0 = { for $i in 0..49 { k#{$i % 30}: $i } }; $b1 = {}\n");
        let mut expected = String::new();
        for (value, (kind, at, key)) in steps.into_iter().enumerate() {
            let other = model[1 - at].clone();
            let block = &mut model[at];
            let step = match kind {
                0 => { block.pop(); format!("$b{at}.pop") }
                1 => { block.drain(..block.len().min(1)); format!("$b{at}.shift") }
                2 => { block.retain(|item| item.0 != key); format!("$b{at}.remove(k{key})") }
                3 => { *block = other; format!("$b{at} = $b{}", 1 - at) }
                4 => {
                    match block.iter_mut().rfind(|item| item.0 == key) {
                        Some(item) => item.1 = value,
                        None => block.push((key, value)),
                    }
                    format!("$b{at}::k{key} = {value}")
                }
                _ => { block.push((key, value)); format!("$b{at} = $b{at} + {{ k{key}: {value} }}") }
            };
            let probe = value % 30;
            source += &format!("{step}\nx: $b{at}.length $b{at}::k{probe}\n");
            let found = block.iter().rfind(|item| item.0 == probe).map_or("null".into(), |item| item.1.to_string());
            expected += &format!("x: {} {found};\n", block.len());
        }
        source += "y: $b0; y: $b1";
        expected.extend(model.iter().flatten().map(|(key, value)| format!("y-k{key}: {value};\n")));
        layvm(&[], &source).succeeds().prints(&expected);
    }
}
