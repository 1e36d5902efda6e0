//! From a request to its question, and from the answer to a response.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{Path, State};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, header};
use axum::response::Response;
use axum::routing::{MethodRouter, get};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::dataset::Dataset;
use super::limits::PATIENCE;
use super::question::{self, Parameters, Question, Topic};
use super::refusal::Refusal;
use super::reply::{Encoding, Reply};
use super::{Server, answer, guard};

type Shared = State<Arc<Server>>;
type Outcome = Result<Response, Refusal>;

pub fn router(server: Arc<Server>) -> Router {
    const SCRIPT: &str = "text/javascript; charset=utf-8";
    const ROUTES: &str = "the routes are /, /tiles.json, /tiles/Z/X/Y.mvt, /clusters and /rows";
    let mut router = Router::new()
        .route("/", built_in("text/html; charset=utf-8", include_str!("page/index.html")))
        .route("/page.css", built_in("text/css; charset=utf-8", include_str!("page/page.css")))
        .route("/page.js", built_in(SCRIPT, include_str!("page/page.js")))
        .route("/map.js", built_in(SCRIPT, include_str!("page/map.js")))
        .route("/tiles.json", get(tile_json))
        .route("/tiles/{z}/{x}/{y}", get(tile))
        .route("/clusters", get(clusters))
        .route("/rows", get(rows))
        .fallback(async || Refusal::NotFound(ROUTES.into()));
    if let Some(cors) = cors(&server.flags.cors) {
        router = router.layer(cors);
    }
    router.layer(axum::middleware::from_fn_with_state(server.clone(), guard::guard)).with_state(server)
}

fn cors(origins: &[HeaderValue]) -> Option<CorsLayer> {
    let allowed = match origins {
        [] => return None,
        _ if origins.iter().any(|origin| origin == "*") => AllowOrigin::any(),
        _ => AllowOrigin::list(origins.iter().cloned()),
    };
    let layer = CorsLayer::new().allow_origin(allowed).allow_methods([Method::GET, Method::HEAD]);
    Some(layer.allow_headers([header::IF_NONE_MATCH]).expose_headers([header::ETAG, header::RETRY_AFTER]))
}

/// A part of the page.
fn built_in(media_type: &'static str, text: &'static str) -> MethodRouter<Arc<Server>> {
    get(move |State(server): Shared, request: Parts| async move {
        let reply = Reply::new(media_type, text.into(), Encoding::accepted(&request.headers))?;
        reply.send(&request.headers, &server.unread)
    })
}

async fn tile_json(State(server): Shared, request: Parts) -> Outcome {
    let base = match &server.flags.url {
        Some(url) => url.to_string().trim_end_matches('/').into(),
        None => format!("http://{}", guard::host(&request.headers)?),
    };
    respond(server, request, |_| Ok(Topic::TileJson(base))).await
}

async fn tile(State(server): Shared, Path(address): Path<[String; 3]>, request: Parts) -> Outcome {
    let topic = question::tile(&address, server.flags.tile_zooms())?;
    respond(server, request, |_| Ok(topic)).await
}

async fn clusters(State(server): Shared, request: Parts) -> Outcome {
    respond(server, request, |parameters| parameters.clusters()).await
}

async fn rows(State(server): Shared, request: Parts) -> Outcome {
    respond(server, request, |parameters| parameters.rows()).await
}

async fn respond(
    server: Arc<Server>,
    request: Parts,
    topic: impl FnOnce(&mut Parameters) -> Result<Topic, Refusal>,
) -> Outcome {
    let mut parameters = Parameters::new(request.uri.query().unwrap_or(""))?;
    let topic = topic(&mut parameters)?;
    let question = parameters.finish(topic)?;
    let base = if let Topic::TileJson(base) = &question.topic { base.as_str() } else { "" };
    let key = (format!("{base} {}", request.uri), Encoding::accepted(&request.headers));
    let dataset = server.dataset();
    if let Some(reply) = dataset.answers.get(&key).await {
        return reply.send(&request.headers, &server.unread);
    }

    // Map libraries often drop a request as the view moves. A task of its own outlives that, so that a build which
    // has begun is finished and kept, and is not begun again by the next request.
    let place = server.open.clone().try_acquire_owned().map_err(|_| Refusal::Busy("requests"))?;
    let work = work_out(server.clone(), dataset, question, key);
    let task = tokio::spawn(async move {
        let _place = place;
        work.await
    });
    let finished = tokio::time::timeout(PATIENCE, task).await.map_err(|_| Refusal::Slow)?;
    let (reply, build_time) = finished.map_err(Refusal::internal)??;
    let mut response = reply.send(&request.headers, &server.unread)?;
    if let Some(time) = build_time {
        let timing = HeaderValue::try_from(format!("build;dur={:.1}", time.as_secs_f64() * 1e3));
        response.headers_mut().insert("server-timing", timing.map_err(Refusal::internal)?);
    }
    Ok(response)
}

/// Makes an answer and keeps it. If this request is the one that built the map, it also gives the time that took.
async fn work_out(
    server: Arc<Server>,
    dataset: Arc<Dataset>,
    question: Question,
    key: (String, Encoding),
) -> Result<(Reply, Option<Duration>), Refusal> {
    let (encoding, mut build_time) = (key.1, None);
    let make = async {
        let selection;
        (selection, build_time) = dataset.selection(&question.conditions, &server).await?;
        let (flags, dataset) = (server.flags.clone(), dataset.clone());
        let write = move || {
            let (media_type, content) = answer::write(&flags, &dataset, &selection, &question)?;
            Ok(Reply::new(media_type, content, encoding)?)
        };
        server.queries.run(write).await
    };
    let reply = dataset.answers.try_get_with(key, make).await.map_err(Arc::unwrap_or_clone)?;
    Ok((reply, build_time))
}
