//! The live page: a fixed shell that holds no data, and the JSON routes that fill it.
//!
//! The page sends the token as a bearer, like any client. With no cookie, another site has no
//! credential to borrow.

mod api;
mod guard;
mod refusal;
mod upload;
mod views;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::from_fn_with_state;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;

use self::guard::Guard;
use crate::{Config, Handle};

const SHELL: &str = include_str!("assets/index.html");
const ASSETS: [(&str, &str, &str); 9] = [
    ("/assets/icon.svg", "image/svg+xml", include_str!("assets/icon.svg")),
    ("/assets/page.css", "text/css", include_str!("assets/page.css")),
    ("/assets/main.js", SCRIPT, include_str!("assets/main.js")),
    ("/assets/chart.js", SCRIPT, include_str!("assets/chart.js")),
    ("/assets/farm.js", SCRIPT, include_str!("assets/farm.js")),
    ("/assets/improvements.js", SCRIPT, include_str!("assets/improvements.js")),
    ("/assets/run.js", SCRIPT, include_str!("assets/run.js")),
    ("/assets/submit.js", SCRIPT, include_str!("assets/submit.js")),
    ("/assets/tools.js", SCRIPT, include_str!("assets/tools.js")),
];
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// `metrics` checks the token itself, and is put behind the checks of Host and Origin.
pub(crate) fn routes(farm: Handle, config: &Config, is_tls: bool, metrics: Router) -> Router {
    let guard = Arc::new(Guard::new(config, is_tls));
    let mut routes = Router::new().route("/", get(shell)).with_state(guard.clone());
    for (path, kind, content) in ASSETS {
        routes = routes.route(path, get(async move || ([(CONTENT_TYPE, kind)], content)));
    }
    routes
        .merge(
            api::routes(farm).route_layer(from_fn_with_state(guard.clone(), guard::require_token)),
        )
        .merge(metrics)
        .route_layer(from_fn_with_state(guard, guard::refuse_other_sites))
}

/// Without the token this is the sign-in page.
async fn shell(State(guard): State<Arc<Guard>>, headers: HeaderMap) -> Response {
    if guard.admits(&headers) {
        return Html(SHELL).into_response();
    }
    (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Bearer")], Html(SHELL)).into_response()
}
