//! Loops that grow or shrink a value are linear, which the limits on memory and steps hold them to.

use crate::support::{layvm, rule};

#[test]
fn closures_that_are_done_with_take_no_memory() {
    let source = "adder = ($n) { return ($x) { return $x + $n } }
        $kept = (adder(1), { inner: adder(2) })
        run = () { $own = adder(3); for $i in 1..40000 { $sum = adder($i)(1) }; return $own($sum) }
        q { x: run() $kept::0(0) $kept::1::inner(0) }";
    layvm(&["--max-memory", "2"], source).succeeds().prints(&rule("q", "x: 40004 1 2"));
}
