//! Replays the inputs that the fuzzers found: see `docs/contributing.md`.

mod calls;
mod live;
#[allow(dead_code)]
#[path = "../live/model.rs"]
mod model;
#[allow(dead_code)]
#[path = "../range_tree/pair.rs"]
mod pair;
mod saved_map;
mod script;

use std::path::Path;

fn replay(target: &str, run: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/inputs").join(target);
    let inputs: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!inputs.is_empty());
    for input in inputs {
        println!("{}", input.display());
        run(&std::fs::read(input).unwrap());
    }
}

#[test]
fn call_sequences_follow_the_rule() {
    replay("calls", calls::run);
}

#[test]
fn live_maps_equal_fresh_builds() {
    replay("live", live::run);
}

#[test]
fn damaged_maps_answer_within_range() {
    replay("saved_map", saved_map::run);
}
