//! Where the daemon is, and how to reach it.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use super::error::{ClientError, root_cause};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// A daemon that is pinged this often, and does not answer in as long, counts as gone.
const KEEPALIVE: Duration = Duration::from_secs(15);

pub type Transport = InterceptedService<Channel, Bearer>;

/// How to reach a daemon. It has no `Debug`, because it holds a token.
#[derive(Clone)]
#[non_exhaustive]
pub struct ClientOptions {
    /// `HOST:PORT`, or `https://HOST:PORT` for TLS.
    pub server: String,
    /// The bearer token. Without TLS it is sent only to loopback, unless `server` says `http://`.
    pub token: Option<String>,
    /// The certificates to trust in place of the system's, in PEM. Setting it turns on TLS.
    pub tls_ca: Option<Vec<u8>>,
    /// How long a call is retried while the daemon is away. One minute by default.
    pub retry_for: Duration,
}

impl ClientOptions {
    /// For this server, with no token.
    pub fn new(server: impl Into<String>) -> Self {
        Self {
            server: server.into(),
            token: None,
            tls_ca: None,
            retry_for: Duration::from_secs(60),
        }
    }

    fn endpoint(&self) -> Result<Endpoint, String> {
        let server = &self.server;
        let has_scheme = server.contains("://");
        let scheme = if self.tls_ca.is_some() { "https" } else { "http" };
        let url = if has_scheme { server.clone() } else { format!("{scheme}://{server}") };
        let malformed =
            || format!("{server:?} is not an address; write HOST:PORT or https://HOST:PORT");
        let endpoint = Endpoint::from_shared(url).map_err(|_| malformed())?;
        let host = endpoint.uri().host().ok_or_else(malformed)?.trim_matches(['[', ']']).to_owned();
        let is_local = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        match endpoint.uri().scheme_str() {
            Some("https") => {
                let tls = ClientTlsConfig::new().domain_name(host).timeout(CONNECT_TIMEOUT);
                let tls = match &self.tls_ca {
                    Some(pem) => tls.ca_certificate(Certificate::from_pem(pem)),
                    None => tls.with_native_roots(),
                };
                endpoint.tls_config(tls).map_err(|error| format!("TLS: {}", root_cause(&error)))
            }
            Some("http") if self.tls_ca.is_some() => {
                Err(format!("{server} asks for no TLS, but a certificate to trust is given"))
            }
            Some("http") if self.token.is_some() && !is_local && !has_scheme => Err(format!(
                "the token would cross the network in the clear; write https://{server}, \
                 or http://{server} if that is meant"
            )),
            Some("http") => Ok(endpoint),
            _ => Err(malformed()),
        }
    }
}

#[derive(Clone)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Bearer {
    fn new(token: Option<&str>) -> Result<Self, String> {
        let Some(token) = token else { return Ok(Self(None)) };
        let value = format!("Bearer {token}").parse::<AsciiMetadataValue>();
        let mut value = value.map_err(|_| "a token is one line of ASCII characters")?;
        value.set_sensitive(true);
        Ok(Self(Some(value)))
    }
}

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(value) = &self.0 {
            request.metadata_mut().insert("authorization", value.clone());
        }
        Ok(request)
    }
}

pub async fn connect(options: &ClientOptions) -> Result<Transport, ClientError> {
    let bearer = Bearer::new(options.token.as_deref()).map_err(ClientError::Options)?;
    let endpoint = options.endpoint().map_err(ClientError::Options)?;
    let endpoint = endpoint
        .connect_timeout(CONNECT_TIMEOUT)
        .http2_keep_alive_interval(KEEPALIVE)
        .keep_alive_timeout(KEEPALIVE);
    let server = &options.server;
    let handshake = |cause| ClientError::Handshake(format!("cannot talk to {server}: {cause}"));
    let channel = endpoint.connect().await.map_err(|error| match root_cause(&error) {
        cause if is_tls_error(&error) => handshake(cause),
        cause => ClientError::Unreachable(format!("no daemon answers at {server}: {cause}")),
    })?;
    // Without this, a peer that does not speak gRPC would look like an outage, and be waited for.
    let mut request = Request::new(HealthCheckRequest::default());
    request.set_timeout(CONNECT_TIMEOUT);
    match HealthClient::new(channel.clone()).check(request).await {
        Err(status) if status.code() != Code::Unimplemented => Err(handshake(root_cause(&status))),
        _ => Ok(InterceptedService::new(channel, bearer)),
    }
}

fn is_tls_error(error: &(dyn Error + 'static)) -> bool {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| matches!(cause.kind(), ErrorKind::InvalidData | ErrorKind::UnexpectedEof))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_leaves_the_machine_in_the_clear_only_when_that_is_spelt_out() {
        let allows = |server: &str| {
            let token = Some("0123456789abcdef".to_owned());
            ClientOptions { token, ..ClientOptions::new(server) }.endpoint().is_ok()
        };
        assert!(allows("127.0.0.1:1") && allows("localhost:1") && allows("[::1]:1"));
        assert!(allows("http://shop.example:1"));
        assert!(!allows("shop.example:1"));
    }
}
