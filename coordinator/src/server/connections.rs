//! Accepting connections, up to a limit, and speaking HTTP/1 or HTTP/2 on them.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use hyper_util::service::TowerToHyperService;
use shopfarm_proto::{ErrorKind, FarmError};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::{Notify, Semaphore};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::access::{grpc_refusal, is_grpc};

const MOST_CONNECTIONS: u64 = 20_000;
/// So many more are held for a moment, to be told why they are refused.
const MOST_REFUSED: u64 = 32;
const REFUSAL_LASTS: Duration = Duration::from_secs(1);
/// For the store, the logs and the runtime.
const OTHER_FILES: u64 = 32;
const FIRST_REQUEST_TIMEOUT: Duration = Duration::from_secs(20);
const KEEP_ALIVE: Duration = Duration::from_secs(20);
const MOST_STREAMS: u32 = 256;

pub(super) struct Listener {
    listener: TcpListener,
    address: SocketAddr,
    tls: Option<TlsAcceptor>,
    limit: usize,
}

impl Listener {
    pub(super) fn open(address: SocketAddr, tls: Option<TlsAcceptor>) -> Result<Self, FarmError> {
        let listen = || -> io::Result<_> {
            let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            // A coordinator that has just been killed must get its port back.
            socket.set_reuseaddr(cfg!(unix))?;
            socket.bind(address)?;
            let listener = socket.listen(4096)?;
            Ok((listener.local_addr()?, listener))
        };
        let (address, listener) = listen().map_err(|error| {
            FarmError::new(ErrorKind::Unreachable, format!("cannot listen on {address}: {error}"))
        })?;
        let reserve = MOST_REFUSED + OTHER_FILES;
        let files = rlimit::increase_nofile_limit(MOST_CONNECTIONS + reserve).unwrap_or(1024);
        let limit = files.saturating_sub(reserve).clamp(1, MOST_CONNECTIONS) as usize;
        Ok(Self { listener, address, tls, limit })
    }

    pub(super) fn address(&self) -> SocketAddr {
        self.address
    }

    pub(super) fn is_tls(&self) -> bool {
        self.tls.is_some()
    }

    /// Never ends. Dropping it closes every connection.
    pub(super) async fn serve(self, routes: Router) {
        let refusals = refusals(self.limit);
        let [places, spare_places] =
            [self.limit, MOST_REFUSED as usize].map(Semaphore::new).map(Arc::new);
        let mut connections = JoinSet::new();
        loop {
            let accepted = tokio::select! {
                accepted = self.listener.accept() => accepted,
                Some(_) = connections.join_next() => continue,
            };
            let (stream, tls) = match accepted {
                Ok((stream, _)) => (stream, self.tls.clone()),
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(50)).await;
                    continue;
                }
            };
            let (place, routes, lifetime) = match places.clone().try_acquire_owned() {
                Ok(place) => (place, routes.clone(), Duration::MAX),
                Err(_) => match spare_places.clone().try_acquire_owned() {
                    Ok(place) => (place, refusals.clone(), REFUSAL_LASTS),
                    Err(_) => continue,
                },
            };
            connections.spawn(async move {
                if let Ok(Err(error)) = timeout(lifetime, converse(stream, tls, routes)).await {
                    tracing::debug!(%error, "a connection failed");
                }
                drop(place);
            });
        }
    }
}

fn refusals(limit: usize) -> Router {
    Router::new().fallback(async move |headers: HeaderMap| {
        let message = format!("the coordinator is at its limit of {limit} connections");
        if is_grpc(&headers) {
            return grpc_refusal(FarmError::new(ErrorKind::Exhausted, message));
        }
        (StatusCode::SERVICE_UNAVAILABLE, message).into_response()
    })
}

async fn converse(stream: TcpStream, tls: Option<TlsAcceptor>, routes: Router) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let Some(tls) = tls else { return speak_http(stream, routes).await };
    speak_http(timeout(FIRST_REQUEST_TIMEOUT, tls.accept(stream)).await??, routes).await
}

async fn speak_http(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    routes: Router,
) -> io::Result<()> {
    let mut builder = Builder::new(TokioExecutor::new());
    builder.http1().timer(TokioTimer::new());
    (builder.http2().timer(TokioTimer::new()))
        .keep_alive_interval(KEEP_ALIVE)
        .keep_alive_timeout(KEEP_ALIVE)
        .max_concurrent_streams(MOST_STREAMS);

    // Until it is known which HTTP is spoken, none of those timers runs.
    let (has_asked, routes) = (Notify::new(), TowerToHyperService::new(routes));
    let service = hyper::service::service_fn(|request| {
        has_asked.notify_one();
        hyper::service::Service::call(&routes, request)
    });
    tokio::select! {
        ended = builder.serve_connection(TokioIo::new(stream), service) => ended.map_err(io::Error::other),
        Err(silence) = timeout(FIRST_REQUEST_TIMEOUT, has_asked.notified()) => Err(silence.into()),
    }
}
