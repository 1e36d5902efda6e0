//! What lets a copy of a storage catch up by the changes alone.

/// Tells whether one storage is an earlier or later state of another, and how far apart they are.
#[derive(Clone, Copy)]
pub(crate) struct Version {
    /// Differs for each build of each map. A target without atomics cannot tell, and always copies everything.
    pub build: Option<usize>,
    /// The nodes that repairs have made and destroyed since that build.
    pub replaced: u64,
}

impl Version {
    pub fn unique() -> Self {
        #[cfg(target_has_atomic = "ptr")]
        let build = {
            use core::sync::atomic::{AtomicUsize, Ordering};
            static BUILDS: AtomicUsize = AtomicUsize::new(0);
            Some(BUILDS.fetch_add(1, Ordering::Relaxed))
        };
        #[cfg(not(target_has_atomic = "ptr"))]
        let build = None;
        Self { build, replaced: 0 }
    }
}
