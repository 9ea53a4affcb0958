//! How a coordinator is set up.

use std::path::PathBuf;

use shopfarm_proto::{TlsFiles, Token};

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// A host and a port. Port 0 takes any free one.
    pub listen: String,
    /// By default `shopfarm` in the platform's data folder.
    pub data_dir: Option<PathBuf>,
    /// Once set, it is always required.
    pub token: Option<Token>,
    /// Listen beyond loopback even with no token.
    pub allow_anonymous: bool,
    /// More names by which a browser may reach the page.
    pub allow_hosts: Vec<String>,
    /// With an authority, clients must have certificates too.
    pub tls: TlsFiles,
}
