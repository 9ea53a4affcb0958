//! Who is let in.

use std::net::SocketAddr;

use axum::Router;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, ORIGIN};
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use shopfarm_proto::{ErrorKind, FarmError, Token};

use crate::config::Config;

pub(super) fn check_exposure(address: SocketAddr, config: &Config) -> Result<(), FarmError> {
    if address.ip().to_canonical().is_loopback() {
        return Ok(());
    }
    match (&config.token, config.allow_anonymous) {
        (None, false) => {
            return Err(FarmError::bad_input(format!(
                "listening on {address} would let other machines in; set SHOPFARM_TOKEN or \
                 --token-file, or pass --allow-anonymous"
            )));
        }
        (None, true) => {
            tracing::warn!(%address, "anyone who can reach this address may use the farm")
        }
        (Some(_), _) if config.tls.cert.is_none() => {
            tracing::warn!("without --tls-cert, the token crosses the network in the clear");
        }
        (Some(_), _) => {}
    }
    Ok(())
}

pub(super) fn check_token(token: Option<&Token>, headers: &HeaderMap) -> Result<(), FarmError> {
    let Some(token) = token else { return Ok(()) };
    let refusal = match headers.get(AUTHORIZATION) {
        Some(header) if header.to_str().is_ok_and(|header| token.authorizes(header)) => {
            return Ok(());
        }
        Some(_) => "the coordinator refused the token",
        None => "the coordinator needs a token; set SHOPFARM_TOKEN or give --token-file",
    };
    Err(FarmError::new(ErrorKind::Denied, refusal))
}

/// Refuses before any of the body is read.
pub(super) fn guard_grpc(routes: Router, token: Option<Token>) -> Router {
    routes.route_layer(from_fn_with_state(token, admit))
}

async fn admit(State(token): State<Option<Token>>, request: Request, next: Next) -> Response {
    // Tonic looks at neither header, so a form on any web page could otherwise post a call.
    if request.headers().contains_key(ORIGIN) || !is_grpc(request.headers()) {
        return (StatusCode::FORBIDDEN, "only gRPC clients may call this\n").into_response();
    }
    match check_token(token.as_ref(), request.headers()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => grpc_refusal(refusal),
    }
}

pub(super) fn is_grpc(headers: &HeaderMap) -> bool {
    headers.get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}

pub(super) fn grpc_refusal(error: FarmError) -> Response {
    tonic::Status::from(error).into_http::<Body>()
}
