//! TLS for the coordinator's port. Tonic's own would offer only HTTP/2, which not every probe speaks.

use std::error::Error;
use std::sync::Arc;

use shopfarm_proto::{FarmError, TlsFiles};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};

pub(super) fn acceptor(files: &TlsFiles) -> Result<Option<TlsAcceptor>, FarmError> {
    let authority = files.authority()?;
    let Some([chain, key]) = files.identity()? else {
        let refusal =
            FarmError::bad_input("a coordinator with --tls-ca also needs --tls-cert and --tls-key");
        return if authority.is_some() { Err(refusal) } else { Ok(None) };
    };
    let config = configure(&chain, &key, authority.as_deref()).map_err(|error| {
        let paths = [&files.cert, &files.key, &files.ca].into_iter().flatten();
        let paths: Vec<_> = paths.map(|path| path.display().to_string()).collect();
        FarmError::bad_input(format!("{}: cannot be used for TLS: {error}", paths.join(", ")))
    })?;
    Ok(Some(Arc::new(config).into()))
}

fn configure(
    chain: &[u8],
    key: &[u8],
    authority: Option<&[u8]>,
) -> Result<ServerConfig, Box<dyn Error>> {
    #[allow(
        deprecated,
        reason = "only for lacking post-quantum key exchange; the clients use ring too"
    )]
    let provider = Arc::new(tokio_rustls::rustls::crypto::ring::default_provider());
    let builder = ServerConfig::builder_with_provider(provider.clone())
        .with_safe_default_protocol_versions()?;
    let builder = match authority {
        None => builder.with_no_client_auth(),
        Some(authority) => {
            let mut roots = RootCertStore::empty();
            for certificate in CertificateDer::pem_slice_iter(authority) {
                roots.add(certificate?)?;
            }
            let verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider);
            builder.with_client_cert_verifier(verifier.build()?)
        }
    };
    let chain = CertificateDer::pem_slice_iter(chain).collect::<Result<_, _>>()?;
    let mut config = builder.with_single_cert(chain, PrivateKeyDer::from_pem_slice(key)?)?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(config)
}
