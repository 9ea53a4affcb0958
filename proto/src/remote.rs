//! How to reach a coordinator.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};
use tonic::{Request, Status};

use crate::error::root_cause;
use crate::{ErrorKind, FarmError, Token};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// A silent connection is pinged after this long, and given up after twice as long again.
const KEEP_ALIVE: Duration = Duration::from_secs(5);
/// Where Linux distributions and macOS keep the public authorities.
const SYSTEM_AUTHORITIES: [&str; 3] =
    ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem"];

/// Files in PEM format.
#[derive(Clone, Debug, Default)]
pub struct TlsFiles {
    pub cert: Option<PathBuf>,
    pub key: Option<PathBuf>,
    /// The authority that must have signed the other end's certificate.
    pub ca: Option<PathBuf>,
}

impl TlsFiles {
    /// This end's certificate chain and private key.
    pub fn identity(&self) -> Result<Option<[Vec<u8>; 2]>, FarmError> {
        match (&self.cert, &self.key) {
            (Some(cert), Some(key)) => {
                Ok(Some([read_pem(cert, "CERTIFICATE")?, read_pem(key, "PRIVATE KEY")?]))
            }
            (None, None) => Ok(None),
            _ => Err(FarmError::bad_input("--tls-cert and --tls-key go together")),
        }
    }

    pub fn authority(&self) -> Result<Option<Vec<u8>>, FarmError> {
        self.ca.as_deref().map(|path| read_pem(path, "CERTIFICATE")).transpose()
    }
}

fn read_pem(path: &Path, label: &str) -> Result<Vec<u8>, FarmError> {
    let refuse = |cause| FarmError::bad_input(format!("{}: {cause}", path.display()));
    let bytes = std::fs::read(path).map_err(|error| refuse(error.to_string()))?;
    if !String::from_utf8_lossy(&bytes).contains(&format!("{label}-----")) {
        return Err(refuse(format!("there is no {} in PEM format here", label.to_lowercase())));
    }
    Ok(bytes)
}

#[derive(Clone, Debug)]
pub struct Remote {
    pub url: String,
    pub token: Option<Token>,
    pub tls: TlsFiles,
}

/// A connection that adds the token to each call, and dials again when it has been cut.
pub type Channel = InterceptedService<tonic::transport::Channel, Bearer>;

#[derive(Clone)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(value) = &self.0 {
            request.metadata_mut().insert("authorization", value.clone());
        }
        Ok(request)
    }
}

impl Remote {
    /// Dials once.
    pub async fn channel(&self) -> Result<Channel, FarmError> {
        let endpoint = self.endpoint()?;
        let unreachable = |cause| {
            let message = format!("cannot reach a coordinator at {}: {cause}", self.url);
            FarmError::new(ErrorKind::Unreachable, message)
        };
        let channel = tokio::time::timeout(CONNECT_TIMEOUT, endpoint.connect())
            .await
            .map_err(|_| unreachable("no answer".to_owned()))?
            .map_err(|error| unreachable(root_cause(&error)))?;
        let header = self.token.as_ref().and_then(|token| {
            let mut value: AsciiMetadataValue = token.header().parse().ok()?;
            value.set_sensitive(true);
            Some(value)
        });
        Ok(InterceptedService::new(channel, Bearer(header)))
    }

    fn endpoint(&self) -> Result<Endpoint, FarmError> {
        let bad_url = || {
            FarmError::bad_input(format!(
                "{:?} is not a coordinator's address; write one like http://127.0.0.1:7411",
                self.url
            ))
        };
        let url = self.url.trim();
        let (scheme, address) = url.split_once("://").unwrap_or(("http", url));
        // Whoever names a TLS file never gets a connection in the clear.
        let has_files = self.tls.ca.is_some() || self.tls.cert.is_some() || self.tls.key.is_some();
        let scheme = match scheme.to_ascii_lowercase().as_str() {
            "http" if !has_files => "http",
            "http" | "https" => "https",
            _ => return Err(bad_url()),
        };
        let endpoint = Endpoint::from_shared(format!("{scheme}://{address}"))
            .map_err(|_| bad_url())?
            .connect_timeout(CONNECT_TIMEOUT)
            .tcp_nodelay(true)
            .http2_keep_alive_interval(KEEP_ALIVE)
            .keep_alive_timeout(2 * KEEP_ALIVE);
        if scheme == "http" {
            return Ok(endpoint);
        }
        let host = endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']);
        let config = self.tls_config()?.domain_name(host);
        endpoint.tls_config(config).map_err(|error| {
            FarmError::bad_input(format!("the TLS files cannot be used: {}", root_cause(&error)))
        })
    }

    fn tls_config(&self) -> Result<ClientTlsConfig, FarmError> {
        let public = || SYSTEM_AUTHORITIES.iter().find_map(|path| std::fs::read(path).ok());
        let authority = self.tls.authority()?.or_else(public).ok_or_else(|| {
            FarmError::bad_input("https needs --tls-ca, as this system lists no authorities")
        })?;
        let config = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(authority))
            .timeout(CONNECT_TIMEOUT);
        Ok(match self.tls.identity()? {
            Some([cert, key]) => config.identity(Identity::from_pem(cert, key)),
            None => config,
        })
    }
}
