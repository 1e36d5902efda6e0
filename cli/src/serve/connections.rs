//! Accepts connections and ends them. `axum::serve` would set no bound on their number or their life.

use std::io::{self, Write};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::limits::{CONNECTIONS, IDLE, REQUEST_HEAD};

/// How long the answers that are under way get when the server stops.
const GRACE: Duration = Duration::from_secs(2);

/// Serves until `stop` is ready.
pub async fn serve(listener: TcpListener, router: Router, stop: impl Future) {
    let (open, mut stop) = (GracefulShutdown::new(), pin!(stop));
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            _ = &mut stop => break,
        };
        match accepted {
            Ok((stream, _)) if open.count() < CONNECTIONS => {
                tokio::spawn(converse(stream, router.clone(), open.watcher()));
            }
            Ok((stream, _)) => _ = turn_away(stream),
            // The process may be out of file descriptors, until some connection ends.
            Err(_) => sleep(Duration::from_millis(50)).await,
        }
    }
    drop(listener);
    let _ = timeout(GRACE, open.shutdown()).await;
}

async fn converse(stream: TcpStream, router: Router, watcher: Watcher) {
    let _ = stream.set_nodelay(true);
    let (router, began) = (TowerToHyperService::new(router), Arc::new(Notify::new()));
    let signal = began.clone();
    let service = service_fn(move |request| {
        signal.notify_one();
        router.call(request)
    });
    let mut builder = http1::Builder::new();
    builder.max_header_size(REQUEST_HEAD).half_close(true);
    tokio::select! {
        _ = watcher.watch(builder.serve_connection(TokioIo::new(stream), service)) => {}
        () = async { while timeout(IDLE, began.notified()).await.is_ok() {} } => {}
    }
}

/// Refuses a connection without waiting for its request.
fn turn_away(stream: TcpStream) -> io::Result<()> {
    stream.into_std()?.write_all(
        b"HTTP/1.1 503 Service Unavailable\r\nretry-after: 1\r\nconnection: close\r\n\
          content-type: text/plain\r\ncontent-length: 40\r\n\r\ntoo many connections at once; try again\n",
    )
}

/// Is ready on Ctrl-C, or when a service manager asks the process to end. It listens from the moment of this call.
#[cfg(unix)]
pub fn interrupt() -> io::Result<impl Future> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub fn interrupt() -> io::Result<impl Future> {
    Ok(tokio::signal::ctrl_c())
}
