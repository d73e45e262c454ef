//! A self-signed certificate, since browsers offer WebXR to another machine only over HTTPS.

use std::net::IpAddr;
use std::sync::Arc;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::{self, ServerConfig, pki_types::PrivatePkcs8KeyDer};

/// Makes a key, which is never stored, and a certificate for these addresses. Also gives its SHA-256 fingerprint.
pub fn generate(addresses: &[IpAddr]) -> Result<(TlsAcceptor, String), Box<dyn std::error::Error>> {
    let names: Vec<String> = addresses.iter().map(IpAddr::to_string).chain(["localhost".into()]).collect();
    let (mut parameters, key) = (rcgen::CertificateParams::new(names)?, rcgen::KeyPair::generate()?);
    parameters.distinguished_name.push(rcgen::DnType::CommonName, "Handhold console");
    let certificate = parameters.self_signed(&key)?.der().clone();
    let digest = ring::digest::digest(&ring::digest::SHA256, &certificate);
    let fingerprint: Vec<String> = digest.as_ref().iter().map(|byte| format!("{byte:02X}")).collect();
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds with only a C compiler")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(vec![certificate], PrivatePkcs8KeyDer::from(key.serialize_der()).into())?;
    Ok((Arc::new(config).into(), fingerprint.join(":")))
}
