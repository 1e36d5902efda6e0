//! WebAssembly without a C library.

pub(super) use core::arch::wasm32::unreachable as stop;

pub(super) use dlmalloc::GlobalDlmalloc as Allocator;
