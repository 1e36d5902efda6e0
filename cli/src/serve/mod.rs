//! `gsq serve`: a file's clusters over HTTP, clustered afresh for each filter.
//!
//! ```text
//! connections -> guard -> routes -> question -> dataset (the map of the filter) -> answer -> reply
//!                                                  ^
//!                                               follow (replaces it when the file changes)
//! ```

mod answer;
mod connections;
mod dataset;
mod follow;
mod guard;
mod limits;
mod question;
mod refusal;
mod reply;
mod routes;

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::Semaphore;

use self::dataset::Dataset;
use self::follow::Stamp;
use self::limits::{OPEN_REQUESTS, Queue, RUNNING_BUILDS, UNREAD_ANSWERS, WAITING_BUILDS};
use crate::args::Serve;
use crate::report::{Failure, Result, note};
use crate::{cleanup, progress};

/// What all requests share.
struct Server {
    flags: Arc<Serve>,
    address: SocketAddr,
    dataset: Mutex<Arc<Dataset>>,
    builds: Queue,
    queries: Queue,
    /// A permit for each request that is being worked on, and for each byte that a client has yet to read.
    open: Arc<Semaphore>,
    unread: Arc<Semaphore>,
}

pub fn serve(flags: Serve) -> Result<()> {
    if flags.shared.output.is_some() {
        return Err(Failure::Usage("-o does not apply: the server writes no file".into()));
    }
    flags.zooms.check()?;
    // A port that is taken should be told before a long read.
    let listener = TcpListener::bind((flags.host.as_str(), flags.port)).map_err(|error| {
        Failure::Input(format!("cannot listen on {}, port {}: {error}", flags.host, flags.port))
    })?;
    let (file, threads) = (&flags.shared.file, flags.shared.threads());
    let stamp = (file.as_os_str() != "-" && file.is_file()).then(|| Stamp::of(file));
    let server = Arc::new(Server {
        dataset: Mutex::new(Arc::new(Dataset::read(&flags)?)),
        flags: Arc::new(flags),
        address: listener.local_addr()?,
        builds: Queue::new("new filters", RUNNING_BUILDS, WAITING_BUILDS),
        queries: Queue::new("requests", threads, OPEN_REQUESTS),
        open: Arc::new(Semaphore::new(OPEN_REQUESTS)),
        unread: Arc::new(Semaphore::new(UNREAD_ANSWERS)),
    });
    progress::finish();
    server.dataset().tell_of_fit();
    if let Some(stamp) = stamp {
        let server = server.clone();
        std::thread::Builder::new().spawn(move || server.follow(stamp))?;
    }

    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime
        .worker_threads(threads)
        .max_blocking_threads(threads + RUNNING_BUILDS)
        .enable_all()
        .build()?;
    let served = runtime.block_on(async {
        listener.set_nonblocking(true)?;
        let (listener, stop) = (tokio::net::TcpListener::from_std(listener)?, connections::interrupt()?);
        cleanup::leave_interrupts();
        server.announce();
        connections::serve(listener, routes::router(server), stop).await;
        Ok(())
    });
    // Nobody is left to wait for a build.
    runtime.shutdown_background();
    cleanup::remove_all();
    served
}

impl Server {
    fn dataset(&self) -> Arc<Dataset> {
        self.dataset.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Serves each new version of the file, unless it is broken. Requests that have begun keep the old one.
    fn follow(&self, served: Stamp) {
        let adopt = |new: Result<Dataset>| match new {
            Ok(new) => {
                let mut current = self.dataset.lock().unwrap_or_else(PoisonError::into_inner);
                let _old = std::mem::replace(&mut *current, Arc::new(new));
                // To free the old one takes a while, which no request should wait for.
                drop(current);
            }
            Err(failure) => note(format!("kept the old data, as the new cannot be read: {failure}")),
        };
        follow::follow(&self.flags.shared.file, served, || Dataset::read(&self.flags), adopt)
    }

    fn announce(&self) {
        let mut address = self.address;
        if !guard::is_loopback(address.ip()) {
            note("other machines can read all rows: the server asks for no password");
        }
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let _ = writeln!(io::stdout(), "http://{address}/");
    }
}
