//! The C interface: it checks, converts and calls. cbindgen turns the public items here into `include/gsq.h`,
//! so they carry their C names and their comments are written for C programmers. Within a topic the header follows
//! the order of the `mod` lines, and the blank lines between those keep rustfmt from sorting them.
//!
//! Every exported function trusts one contract, which the header states: a pointer that is not null is valid
//! for what its type and count say, and a handle that a call may change is not in use elsewhere.
#![allow(unsafe_code, non_camel_case_types)]

mod status;

mod allocator;
mod columns;
mod law;
mod options;
mod thread_pool;

mod map;
mod query;

mod live;

mod kinetic;

mod dominance;

mod handle;
mod output;
/// cbindgen:ignore
#[cfg(all(feature = "c-runtime", not(feature = "threads"), not(test)))]
mod runtime;
mod version;
#[cfg(target_arch = "wasm32")]
mod wasm;
