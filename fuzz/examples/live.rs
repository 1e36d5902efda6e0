#![no_main]
// Each target uses a part of the shared modules.
#![allow(dead_code)]

#[path = "../../tests/fuzz/live.rs"]
mod live;
#[path = "../../tests/live/model.rs"]
mod model;
#[path = "../../tests/fuzz/script.rs"]
mod script;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| live::run(bytes));
