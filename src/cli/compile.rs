//! The command `layc`.

use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::num::NonZero;

use super::arguments::Layc;
use super::console::Console;
use super::guard::Guard;
use super::plan::{Destination, Entry, Plan, Request, Target};
use super::report::{Report, Status};
use crate::Compiler;
use crate::driver::environment::Overrides;
use crate::driver::layla::endless_include;
use crate::driver::{Linked, OpenOptions, ReadSet};

pub fn run(arguments: &Layc) -> Result<Status, Report> {
    let Layc { inputs, output, list, check, common } = arguments;
    let destination = match output {
        Some(path) if !check => Destination::named(path),
        None if !check && !list => Destination::BesideInput,
        _ => Destination::Nowhere,
    };
    let request = Request { inputs, destination, takes_bytecode: false, output_extension: "layb", common };
    let mut plan = Plan::new(&request)?;
    plan.check(&[], &[])?;
    if plan.entries.iter().any(|entry| matches!(entry.target, Target::Stdout))
        && (*list || plan.entries.len() > 1 || io::stdout().is_terminal())
    {
        return Err(Report::usage("standard output takes one file of bytecode, and not on a terminal: use -o"));
    }

    // The process ends with this function, so freeing the compiled files would only take time.
    let compiler =
        ManuallyDrop::new(common.compiler(&common.environment(Overrides::default())?).forget_misses(true).build());
    let mut console = Console::new(plan.is_batch() && !common.quiet && !list);
    console.show(std::mem::take(&mut plan.report));
    let (guard, count) = (Guard::default(), plan.entries.len());
    guard.for_each_output(
        // Listings are printed as they are made.
        if *list { Some(NonZero::<usize>::MIN) } else { common.jobs },
        plan.entries.iter().zip(1..),
        &mut console,
        || (),
        |(), (entry, done)| {
            let options =
                OpenOptions { spare_threads: entry.spare_threads(done - 1, common), ..OpenOptions::default() };
            (compile(entry, &compiler, options, arguments, &guard, count == 1), done as f64 / count as f64, ())
        },
        |_, ()| {},
    );
    Ok(console.finish())
}

fn compile(
    entry: &Entry,
    compiler: &Compiler,
    options: OpenOptions,
    arguments: &Layc,
    guard: &Guard,
    is_alone: bool,
) -> Report {
    let (mut reads, mut report) = (ReadSet::default(), Report::default());
    let program = entry.open(compiler, options, &mut reads, &mut report);
    guard.protect(&reads);
    let Some(program) = program else { return report };
    if let (true, Linked::Layla(program)) = (arguments.check, program.linked())
        && let Some(error) = endless_include(program)
    {
        report.fault(&error);
    }
    if arguments.list {
        report.print(program.disassemble().as_bytes());
    }
    match &entry.target {
        Target::Nowhere => {}
        target => match (program.to_bytes(), target) {
            (Ok(bytes), Target::File(file)) => report.add(guard.write(&[(file, &bytes)], is_alone)),
            (Ok(bytes), _) => report.print(&bytes),
            (Err(error), _) => report.fault(&error),
        },
    }
    report
}
