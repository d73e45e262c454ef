//! All that is served: the page, the robot's triangles and the sockets. No request names a file.

use super::access::Access;
use super::site::Site;
use super::{pictures, socket};
use crate::protocol;
use axum::Router;
use axum::extract::ws::WebSocket;
use axum::extract::{Path, Request, State, WebSocketUpgrade};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use tokio::sync::Semaphore;

const MOST_CLIENTS: usize = 32;
const POLICY: &str = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' data:; \
                      frame-ancestors 'none'; base-uri 'none'";

macro_rules! bundled {
    ($name:literal, $kind:literal) => {
        get(async || ([(header::CONTENT_TYPE, $kind)], include_str!(concat!(env!("OUT_DIR"), "/", $name))))
    };
}

pub fn router(site: Site, access: Access) -> Router {
    let page = include_str!("../../web/src/index.html").replace("?token", &access.query());
    let [places, screens] = [(); 2].map(|()| Arc::new(Semaphore::new(MOST_CLIENTS)));
    let clients = Arc::new(AtomicU64::new(1));
    let connect = async move |State(site): State<Arc<Site>>, upgrade: WebSocketUpgrade| {
        let client = clients.fetch_add(1, Ordering::Relaxed);
        admit(places, upgrade, move |socket| async move { socket::serve(socket, client, &site).await })
    };
    let watch = async move |State(site): State<Arc<Site>>, upgrade: WebSocketUpgrade| {
        admit(screens, upgrade, |socket| async move { pictures::serve(socket, &site.feeds).await })
    };
    Router::new()
        .route("/", get(Html(page)))
        .route("/main.js", bundled!("main.js", "text/javascript; charset=utf-8"))
        .route("/worker.js", bundled!("worker.js", "text/javascript; charset=utf-8"))
        .route("/decoder.js", bundled!("decoder.js", "text/javascript; charset=utf-8"))
        .route("/main.css", bundled!("main.css", "text/css; charset=utf-8"))
        .route("/mesh/{index}", get(mesh))
        .route("/socket", get(connect))
        .route("/video", get(watch))
        .layer(middleware::from_fn_with_state(access, guard))
        .with_state(Arc::new(site))
}

/// Serves a socket, if there is a place for it.
fn admit<F: Future + Send + 'static>(
    places: Arc<Semaphore>,
    upgrade: WebSocketUpgrade,
    serve: impl FnOnce(WebSocket) -> F + Send + 'static,
) -> Response {
    let Ok(place) = places.try_acquire_owned() else {
        return (StatusCode::SERVICE_UNAVAILABLE, "The console has all the viewers it can take.").into_response();
    };
    let upgrade = upgrade.max_message_size(protocol::LONGEST).max_frame_size(protocol::LONGEST);
    upgrade.read_buffer_size(2 * protocol::LONGEST).on_upgrade(async move |socket| {
        serve(socket).await;
        drop(place);
    })
}

async fn mesh(State(site): State<Arc<Site>>, Path(index): Path<String>) -> Response {
    let mesh = index.parse().ok().and_then(|index: usize| site.model.meshes.get(index));
    mesh.cloned().ok_or(StatusCode::NOT_FOUND).into_response()
}

async fn guard(State(access): State<Access>, request: Request, next: Next) -> Response {
    let mut response = match access.check(request.uri(), request.headers()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
