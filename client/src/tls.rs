//! TLS, through rustls, at both ends.

use anyhow::Result;
use idealctl_runs::bad_input;
use idealctl_runs::text_file::read_text;
use std::path::Path;
use std::sync::Arc;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use tokio_rustls::rustls::{ServerConfig, crypto::ring};
use tonic::transport::{Certificate, ClientTlsConfig};

/// Makes a server's TLS acceptor from the PEM files of its certificate chain and its private key.
pub fn acceptor(chain: &Path, key: &Path) -> Result<TlsAcceptor> {
    let chain = certificates(chain, &read_text(chain)?)?;
    // The parser's own error is dropped, since it may quote the secret key.
    let key = PrivateKeyDer::from_pem_slice(read_text(key)?.as_bytes()).map_err(|_| {
        bad_input(format!(
            "{} holds no unencrypted PEM private key",
            key.display()
        ))
    })?;
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but it builds quickly and anywhere"
    )]
    let provider = ring::default_provider();
    let config = ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, key);
    let mut config = config
        .map_err(|error| bad_input(format!("--tls-cert and --tls-key are no pair: {error}")))?;
    config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
    Ok(Arc::new(config).into())
}

/// The TLS settings of a client, which trusts only `authority` or, without one, the system's
/// authorities.
pub(crate) fn client(authority: Option<&Path>) -> Result<ClientTlsConfig> {
    let Some(path) = authority else {
        return Ok(ClientTlsConfig::new().with_native_roots());
    };
    let text = read_text(path)?;
    certificates(path, &text)?;
    Ok(ClientTlsConfig::new().ca_certificate(Certificate::from_pem(text)))
}

fn certificates(path: &Path, text: &str) -> Result<Vec<CertificateDer<'static>>> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(text.as_bytes()).collect();
    let found = found.ok().filter(|found| !found.is_empty());
    found.ok_or_else(|| bad_input(format!("{} holds no PEM certificate", path.display())))
}
