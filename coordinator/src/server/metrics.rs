//! `/metrics`, for Prometheus.

use axum::Router;
use axum::http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum::routing::get;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::registry::Registry;
use shopfarm_common::attempt::Outcome;
use shopfarm_proto::Token;

use super::access::check_token;
use crate::farm::Load;
use crate::hub::Handle;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub(super) fn routes(hub: Handle, token: Option<Token>) -> Router {
    let scrape = async move |headers: HeaderMap| match check_token(token.as_ref(), &headers) {
        Ok(()) => ([(CONTENT_TYPE, OPEN_METRICS)], render(hub.load())).into_response(),
        Err(refusal) => (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Bearer")], refusal.message)
            .into_response(),
    };
    Router::new().route("/metrics", get(scrape))
}

fn render(load: Load) -> String {
    let mut registry = Registry::with_prefix("shopfarm");
    for (name, help, value) in [
        ("workers", "Connected workers", load.workers),
        ("threads", "Threads of all workers", load.threads),
        ("busy_threads", "Threads in an attempt", load.busy_threads),
        ("demand_threads", "Threads that the open runs could use", load.demand_threads),
        ("open_runs", "Runs that are queued or running", load.open_runs),
        ("queued_runs", "Runs that no worker has begun", load.queued_runs),
    ] {
        registry.register(name, help, ConstGauge::new(value as i64));
    }
    let attempts = Family::<[(&str, &str); 1], Counter>::default();
    for (outcome, count) in Outcome::ALL.into_iter().zip(load.attempts) {
        attempts.get_or_create(&[("outcome", outcome.name())]).inc_by(count);
    }
    registry.register("attempts", "Finished attempts", attempts);
    let help = "Leases lost to a dead, silent or hung worker";
    registry.register("lost_leases", help, ConstCounter::new(load.lost_leases));

    let mut text = String::new();
    // Writing to a string cannot fail.
    _ = prometheus_client::encoding::text::encode(&mut text, &registry);
    text
}
