/// The candidate that `name` is most likely a misspelling of, if any is close enough.
pub fn closest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    // Edit distance is quadratic, and nobody misspells a name this long by hand.
    if name.len() > 64 {
        return None;
    }
    let allowed = (name.trim_start_matches('$').chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| {
            *candidate != name && !candidate.is_empty() && candidate.len().abs_diff(name.len()) <= allowed + 1
        })
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}
