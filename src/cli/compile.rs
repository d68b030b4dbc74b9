//! The command `layc`.

use std::io::{self, IsTerminal};
use std::num::NonZero;

use super::arguments::Layc;
use super::console::Console;
use super::plan::{Destination, Entry, Plan, Request, Target, output_is_input};
use super::report::{Report, Status};
use crate::Compiler;
use crate::build::Trail;
use crate::build::pool::for_each_in_order;

pub fn run(arguments: &Layc) -> Result<Status, Report> {
    let Layc { inputs, output, list, check, common } = arguments;
    let destination = match output {
        Some(path) if !check => Destination::named(path),
        None if !check && !list => Destination::BesideInput,
        _ => Destination::Nowhere,
    };
    let request =
        Request { inputs, destination, entry_extensions: &["lay"], output_extension: "layb", quiet: common.quiet };
    let mut plan = Plan::new(&request)?;
    plan.check(&[], &[])?;
    if plan.entries.iter().any(|entry| matches!(entry.target, Target::Stdout))
        && (*list || plan.entries.len() > 1 || io::stdout().is_terminal())
    {
        return Err(Report::usage("standard output takes one file of bytecode, and not on a terminal: use -o"));
    }

    let compiler = common.compiler().build();
    let mut console = Console::new(plan.is_batch() && !common.quiet && !list);
    console.show(std::mem::take(&mut plan.report));
    let mut done = 0.0;
    for_each_in_order(
        // Listings are printed as they are made.
        if *list { Some(NonZero::<usize>::MIN) } else { common.jobs },
        plan.entries.iter(),
        || (),
        |(), entry| compile(entry, &compiler, *list),
        |report| {
            done += 1.0;
            console.count(report, done / plan.entries.len() as f64);
        },
    );
    Ok(console.finish())
}

fn compile(entry: &Entry, compiler: &Compiler, list: bool) -> Report {
    let (mut trail, mut report) = (Trail::default(), Report::default());
    let Some(program) = entry.open(compiler, &mut trail, &mut report) else { return report };
    if list {
        report.print(program.disassemble().as_bytes());
    }
    match &entry.target {
        Target::Nowhere => {}
        Target::File(file) if file.is_on(&trail) => return output_is_input(&file.path),
        target => match (program.to_bytes(), target) {
            (Ok(bytes), Target::File(file)) => drop(report.write(&file.path, &bytes)),
            (Ok(bytes), _) => report.print(&bytes),
            (Err(error), _) => report.fault(&error),
        },
    }
    report
}
