//! Keeps out other web sites, which could otherwise use a visitor's browser to reach the farm.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, AUTHORIZATION, HOST, ORIGIN, WWW_AUTHENTICATE};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};
use shopfarm_formats::CHART_SCRIPT;
use shopfarm_proto::Token;

use super::refusal::Refusal;
use crate::Config;

pub(super) struct Guard {
    token: Option<Token>,
    names: Vec<String>,
    is_tls: bool,
    policy: String,
}

impl Guard {
    pub fn new(config: &Config, is_tls: bool) -> Self {
        let given = config.allow_hosts.iter().chain([&config.listen]).map(String::as_str);
        let chart = BASE64_STANDARD.encode(Sha256::digest(CHART_SCRIPT));
        Self {
            token: config.token.clone(),
            names: given.chain(["localhost"]).filter_map(host_name).collect(),
            is_tls,
            policy: format!(
                "default-src 'none'; script-src 'self' 'sha256-{chart}'; \
                 style-src 'self' 'unsafe-inline'; img-src 'self'; connect-src 'self'; \
                 base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
            ),
        }
    }

    pub fn admits(&self, headers: &HeaderMap) -> bool {
        let offered = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok());
        self.token.as_ref().is_none_or(|token| token.authorizes(offered.unwrap_or_default()))
    }

    fn objection(&self, request: &Request) -> Option<&'static str> {
        let headers = request.headers();
        // HTTP/2 gives the host in the address.
        let host = (request.uri().authority().map(Authority::as_str))
            .or_else(|| headers.get(HOST)?.to_str().ok())
            .unwrap_or_default();
        // Prometheus dials by any name, and a token shows that it is no stranger's page.
        let is_scrape =
            request.uri().path() == "/metrics" && self.token.is_some() && self.admits(headers);
        if !is_scrape && !self.knows(host) {
            return Some(
                "this coordinator does not go by that name; start it with --allow-host NAME",
            );
        }
        let is_foreign = headers.get_all(ORIGIN).iter().any(|origin| !self.is_own(origin, host));
        // A plain GET from another site has no Origin. Only a link to the page itself is welcome.
        let is_sent_from_elsewhere = request.uri().path() != "/"
            && headers
                .get("sec-fetch-site")
                .is_some_and(|site| site != "same-origin" && site != "none");
        (is_foreign || is_sent_from_elsewhere).then_some("requests from other sites are refused")
    }

    /// A stranger can point a name of theirs at us, but an address is always its own site.
    fn knows(&self, host: &str) -> bool {
        host_name(host).is_some_and(|name| {
            name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok() || self.names.contains(&name)
        })
    }

    /// A proxy may add TLS in front of us, so `https` is ours either way.
    fn is_own(&self, origin: &HeaderValue, host: &str) -> bool {
        origin.to_str().ok().and_then(|origin| origin.split_once("://")).is_some_and(
            |(scheme, site)| {
                site.eq_ignore_ascii_case(host)
                    && (scheme == "https" || (scheme == "http" && !self.is_tls))
            },
        )
    }
}

/// In lower case, and without a scheme or a port.
fn host_name(text: &str) -> Option<String> {
    let text = text.split_once("://").map_or(text, |(_, rest)| rest.trim_end_matches('/'));
    let authority = text.parse::<Authority>().ok().filter(|_| !text.contains('@'))?;
    Some(authority.host().trim_end_matches('.').to_ascii_lowercase())
}

pub(super) async fn refuse_other_sites(
    State(guard): State<Arc<Guard>>,
    request: Request,
    next: Next,
) -> Response {
    if let Some(objection) = guard.objection(&request) {
        return Refusal::new(StatusCode::FORBIDDEN, objection).into_response();
    }
    let headers = [
        (header::CONTENT_SECURITY_POLICY, guard.policy.as_str()),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    (headers, next.run(request).await).into_response()
}

pub(super) async fn require_token(
    State(guard): State<Arc<Guard>>,
    request: Request,
    next: Next,
) -> Response {
    if guard.admits(request.headers()) {
        return next.run(request).await;
    }
    let refusal = Refusal::new(StatusCode::UNAUTHORIZED, "this needs the farm's token");
    ([(WWW_AUTHENTICATE, "Bearer")], refusal).into_response()
}

#[cfg(test)]
mod tests {
    use axum::body::Body;

    use super::*;

    fn is_let_in(path: &str, headers: &[(&str, &str)]) -> bool {
        let config = Config {
            listen: "shop-pc:7411".into(),
            allow_hosts: vec!["Farm.example".into()],
            token: Token::new("secret").unwrap(),
            ..Config::default()
        };
        let request = headers
            .iter()
            .fold(Request::get(path), |request, &(name, value)| request.header(name, value));
        Guard::new(&config, false).objection(&request.body(Body::empty()).unwrap()).is_none()
    }

    #[test]
    fn only_our_own_names_and_plain_addresses_are_hosts() {
        for host in ["localhost:1", "127.0.0.1:7411", "[::1]:7411", "shop-pc", "farm.example.:443"]
        {
            assert!(is_let_in("/", &[("host", host)]), "{host}");
        }
        for host in
            ["", "other.example", "localhost.other.example", "127.0.0.1.example", "a@localhost"]
        {
            assert!(
                !is_let_in("/", &[("host", host), ("authorization", "Bearer secret")]),
                "{host}"
            );
        }
        assert!(!is_let_in("http://other.example/", &[("host", "localhost")]));
    }

    #[test]
    fn an_origin_must_be_the_host_with_its_port() {
        let from =
            |origin| is_let_in("/api/runs", &[("host", "localhost:7411"), ("origin", origin)]);
        assert!(from("http://localhost:7411"));
        assert!(!from("http://localhost:8000") && !from("http://other.example") && !from("null"));
    }

    #[test]
    fn another_site_may_link_to_the_page_and_to_nothing_else() {
        let headers = [("host", "localhost"), ("sec-fetch-site", "cross-site")];
        assert!(is_let_in("/", &headers) && !is_let_in("/api/farm", &headers));
    }

    #[test]
    fn metrics_may_be_scraped_by_any_name_with_the_token() {
        let with =
            |bearer| is_let_in("/metrics", &[("host", "coordinator"), ("authorization", bearer)]);
        assert!(with("Bearer secret") && !with("Bearer guess"));
    }
}
