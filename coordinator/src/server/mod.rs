//! The coordinator as a service: gRPC, the page, health and metrics, all on one port.

mod access;
mod connections;
mod metrics;
mod runs;
mod tls;
mod work;

use std::net::SocketAddr;

use axum::Router;
use axum::routing::get;
use shopfarm_proto::v1::runs_server::RunsServer;
use shopfarm_proto::v1::work_server::WorkServer;
use shopfarm_proto::{DESCRIPTORS, ErrorKind, FarmError, MOST_MESSAGE_BYTES};
use tonic::service::Routes;
use tonic_health::server::HealthReporter;

use self::connections::Listener;
use self::runs::RunsService;
use self::work::WorkService;
use crate::config::Config;
use crate::hub::Handle;
use crate::store::Store;

pub struct Server {
    listener: Listener,
    hub: Handle,
    routes: Router,
    health: HealthReporter,
}

impl Server {
    /// When it returns, connections are queued and open runs are taken up.
    pub async fn bind(config: Config) -> Result<Self, FarmError> {
        let address = resolve(&config.listen).await?;
        access::check_exposure(address, &config)?;
        let tls = tls::acceptor(&config.tls)?;
        survive_file_size_limit();
        let folder =
            config.data_dir.clone().or_else(|| Some(dirs::data_local_dir()?.join("shopfarm")));
        let folder = folder
            .ok_or_else(|| FarmError::bad_input("there is no home folder; give --data-dir"))?;
        let store = Store::open(&folder)?;
        let listener = Listener::open(address, tls)?;
        tracing::info!(data_dir = %folder.display(), "opened the store");
        let hub = Handle::start(store).await?;
        let (routes, health) = routes(&hub, &config, listener.is_tls()).await?;
        Ok(Self { listener, hub, routes, health })
    }

    pub fn url(&self) -> String {
        format!(
            "{}://{}",
            if self.listener.is_tls() { "https" } else { "http" },
            self.listener.address()
        )
    }

    /// Serves until `shutdown`, then saves the open runs and closes every connection.
    pub async fn serve(self, shutdown: impl Future<Output = ()>) -> Result<(), FarmError> {
        let Self { listener, hub, routes, health } = self;
        let stop = async {
            shutdown.await;
            tracing::info!("stopping");
            health.set_service_status("", tonic_health::ServingStatus::NotServing).await;
            hub.stop().await;
        };
        tokio::select! {
            () = stop => {}
            () = listener.serve(routes) => {}
            () = hub.keep_time() => {}
        }
        Ok(())
    }
}

async fn resolve(listen: &str) -> Result<SocketAddr, FarmError> {
    let refuse = |cause: &dyn std::fmt::Display| {
        FarmError::bad_input(format!(
            "cannot listen on {listen:?}: {cause}; write it like 127.0.0.1:7411"
        ))
    };
    let found = tokio::net::lookup_host(listen).await.map_err(|error| refuse(&error))?;
    // Where a name has both kinds of address, clients' default is the IPv4 one.
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| refuse(&"it has no address"))
}

/// A write past `ulimit -f` would end the process. With the signal caught, it fails as on a full disk.
fn survive_file_size_limit() {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        const SIGXFSZ: i32 = 25;
        _ = signal(SignalKind::from_raw(SIGXFSZ));
    }
}

async fn routes(
    hub: &Handle,
    config: &Config,
    is_tls: bool,
) -> Result<(Router, HealthReporter), FarmError> {
    let (health, health_service) = tonic_health::server::health_reporter();
    health.set_serving::<RunsServer<RunsService>>().await;
    health.set_serving::<WorkServer<WorkService>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let internal = |error| FarmError::new(ErrorKind::Internal, format!("no reflection: {error}"));
    let guarded = Routes::from(Router::new())
        .add_service(
            RunsServer::new(RunsService(hub.clone())).max_decoding_message_size(MOST_MESSAGE_BYTES),
        )
        .add_service(
            WorkServer::new(WorkService(hub.clone())).max_decoding_message_size(MOST_MESSAGE_BYTES),
        )
        .add_service(reflection().build_v1().map_err(internal)?)
        .add_service(reflection().build_v1alpha().map_err(internal)?);
    let open = Routes::from(Router::new()).add_service(health_service);
    let metrics = metrics::routes(hub.clone(), config.token.clone());
    let page = crate::web::routes(hub.clone(), config, is_tls, metrics);
    let routes = access::guard_grpc(guarded.into_axum_router(), config.token.clone())
        .merge(access::guard_grpc(open.into_axum_router(), None))
        .route("/healthz", get(async || "ok\n"))
        .merge(page);
    Ok((routes.with_state(()), health))
}
