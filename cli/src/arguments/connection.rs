//! Where the coordinator is, and the credentials that guard it.

use std::env::{self, VarError};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use shopfarm_proto::{Client, Remote, TlsFiles, Token};

use super::values::variable;
use crate::failure::Failure;

#[derive(Args)]
#[command(next_help_heading = "Reaching the coordinator")]
pub struct ConnectionArguments {
    /// The coordinator's address
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:7411")]
    #[arg(env = variable("SHOPFARM_COORDINATOR"), value_hint = ValueHint::Url)]
    pub coordinator: String,
    #[command(flatten)]
    token: TokenArguments,
    #[command(flatten)]
    tls: TlsArguments,
}

impl ConnectionArguments {
    pub fn remote(&self) -> Result<Remote, Failure> {
        Ok(Remote {
            url: self.coordinator.clone(),
            token: self.token.read()?,
            tls: self.tls.files(),
        })
    }

    pub async fn connect(&self) -> Result<Client, Failure> {
        Ok(Client::connect(&self.remote()?).await?)
    }
}

// The token itself is never an argument, since other users can list a process's arguments.
#[derive(Args)]
pub struct TokenArguments {
    /// A file that holds the farm's token; without it, SHOPFARM_TOKEN is the token
    #[arg(long, value_name = "FILE", env = variable("SHOPFARM_TOKEN_FILE"))]
    token_file: Option<PathBuf>,
}

impl TokenArguments {
    pub fn read(&self) -> Result<Option<Token>, Failure> {
        let text = match (&self.token_file, env::var("SHOPFARM_TOKEN")) {
            (Some(file), _) => std::fs::read_to_string(file).map_err(|error| {
                Failure::bad_input(format!("{}: cannot read the token: {error}", file.display()))
            })?,
            (None, Ok(text)) => text,
            (None, Err(VarError::NotPresent)) => return Ok(None),
            (None, Err(VarError::NotUnicode(_))) => {
                return Err(Failure::bad_input("SHOPFARM_TOKEN is not valid text"));
            }
        };
        Ok(Token::new(text.trim_start_matches('\u{feff}'))?)
    }
}

#[derive(Args)]
pub struct TlsArguments {
    /// This side's certificate chain, as PEM
    #[arg(long, value_name = "FILE", env = variable("SHOPFARM_TLS_CERT"), requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, as PEM
    #[arg(long, value_name = "FILE", env = variable("SHOPFARM_TLS_KEY"), requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The authority that must have signed the other side's certificate, as PEM
    #[arg(long, value_name = "FILE", env = variable("SHOPFARM_TLS_CA"))]
    tls_ca: Option<PathBuf>,
}

impl TlsArguments {
    pub fn files(&self) -> TlsFiles {
        TlsFiles { cert: self.tls_cert.clone(), key: self.tls_key.clone(), ca: self.tls_ca.clone() }
    }
}
