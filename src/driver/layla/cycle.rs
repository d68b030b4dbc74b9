//! Finds includes that are sure to go round without end, before anything runs.

use super::program::Program;
use crate::diagnostics::Error;

/// The first cycle of constant includes that no condition guards.
pub fn endless_include(program: &Program) -> Option<Error> {
    let members = program.members();
    let (mut is_open, mut is_seen) = (vec![false; members.len()], vec![false; members.len()]);
    // Each member on the way here, and how many of its includes have been taken.
    let mut chain = vec![(0, 0)];
    while let Some((from, taken)) = chain.last_mut() {
        (is_open[*from], is_seen[*from]) = (true, true);
        let (member, module) = (&members[*from], &members[*from].module);
        let Some(include) = module.layla.links.includes.get(*taken) else {
            is_open[*from] = false;
            chain.pop();
            continue;
        };
        *taken += 1;
        let Some(&next) = member.includes.get(module.strings.get(include.path)).filter(|_| !include.conditional) else {
            continue;
        };
        // An entry that is included is a member a second time.
        let next = if members[next].file.path == members[0].file.path { 0 } else { next };
        if is_open[next] {
            let cycle = chain.iter().map(|&(member, _)| member).skip_while(|&member| member != next).chain([next]);
            let names: Vec<&str> = cycle.map(|member| members[member].module.source.name()).collect();
            let error = Error::limit(format!("These includes form a cycle that never ends: {}", names.join(" -> ")));
            return Some(error.at(include.offset).in_source(&module.source));
        }
        if !is_seen[next] {
            chain.push((next, 0));
        }
    }
    None
}
