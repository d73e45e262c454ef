//! Serves the page and its socket on one port.

mod access;
mod pictures;
mod routes;
mod site;
mod socket;
mod tls;

use crate::live::Exchange;
use crate::present::{Feeds, Model};
use crate::{Event, Failure, Options};
use access::Access;
use axum::Router;
use handhold::Error;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

/// Why the build has no page, or nothing.
const PAGE_MISSING: &str = include_str!(concat!(env!("OUT_DIR"), "/missing.txt"));
/// Connections that are not yet sockets. More wait their turn.
const MOST_CONNECTIONS: usize = 256;
/// The time that a connection has for its handshake, and for each request's header.
const PATIENCE: Duration = Duration::from_secs(15);

pub struct Server {
    listener: TcpListener,
    access: Access,
    tls: Option<(TlsAcceptor, String)>,
    /// Where others can reach it.
    addresses: Vec<SocketAddr>,
    runtime: Runtime,
}

impl Server {
    pub fn bind(options: &Options) -> Result<Self, Failure> {
        let (address, failed) = (options.address, |error: &dyn std::fmt::Display| Failure::Other(error.to_string()));
        if !PAGE_MISSING.is_empty() {
            return Err(Failure::Other(format!(
                "this build has no console, because {PAGE_MISSING}.\nInstall Node.js 20 or later, with npm (on Debian \
                 or Ubuntu: apt install nodejs npm), and build or install Handhold again."
            )));
        } else if !options.lan && !address.ip().is_loopback() {
            return Err(Error::at("--bind", "any address but loopback needs --lan").into());
        }
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(|e| failed(&e))?;
        let listener = runtime.block_on(TcpListener::bind(address)).map_err(|error| {
            Failure::Other(format!("cannot listen on {address}: {error}. Choose another port with --port"))
        })?;
        let (port, hosts) = (listener.local_addr().map_err(|error| failed(&error))?.port(), hosts(address.ip()));
        let access = if options.lan { Access::with_token().map_err(|error| failed(&error))? } else { Access::Loopback };
        let tls = options.lan.then(|| tls::generate(&hosts)).transpose().map_err(|error| failed(&error))?;
        let addresses = hosts.into_iter().map(|host| SocketAddr::new(host, port)).collect();
        Ok(Self { listener, access, tls, addresses, runtime })
    }

    pub fn ready(&self) -> Event {
        let url = |address| format!("{}://{address}/{}", self.access.scheme(), self.access.query());
        let fingerprint = self.tls.as_ref().map(|(_, fingerprint)| fingerprint.clone());
        Event::Ready { addresses: self.addresses.iter().map(url).collect(), fingerprint }
    }

    /// Serves until a signal comes, or another thread ends.
    pub fn run(self, model: Model, exchange: Arc<Exchange>, feeds: Arc<Feeds>) {
        let router = routes::router(site::Site { model, exchange: exchange.clone(), feeds }, self.access);
        let ended = async {
            while exchange.is_running() {
                sleep(Duration::from_millis(50)).await;
            }
        };
        self.runtime.block_on(async {
            tokio::select! {
                () = accept(self.listener, self.tls.map(|(acceptor, _)| acceptor), router) => {}
                () = ended => {}
                Ok(()) = tokio::signal::ctrl_c() => {}
                Some(()) = terminated() => {}
            }
        });
    }
}

async fn terminated() -> Option<()> {
    #[cfg(unix)]
    return tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()).ok()?.recv().await;
    #[cfg(not(unix))]
    None
}

/// This machine's addresses behind the one that is listened on, with loopback last.
fn hosts(bound: IpAddr) -> Vec<IpAddr> {
    if !bound.is_unspecified() {
        return vec![bound];
    }
    let own = if_addrs::get_if_addrs().unwrap_or_default().into_iter().map(|interface| interface.ip());
    let usable = own.filter(|host| !host.is_loopback() && (host.is_ipv4() || bound.is_ipv6()));
    usable.chain([Ipv4Addr::LOCALHOST.into()]).collect()
}

async fn accept(listener: TcpListener, tls: Option<TlsAcceptor>, router: Router) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Such as running out of file descriptors, which passes.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let (_, tls, router) = (stream.set_nodelay(true), tls.clone(), router.clone());
        tokio::spawn(async move {
            match tls {
                None => converse(stream, router).await,
                Some(tls) => {
                    if let Ok(Ok(stream)) = timeout(PATIENCE, tls.accept(stream)).await {
                        converse(stream, router).await;
                    }
                }
            }
            drop(place);
        });
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static, router: Router) {
    let mut http = hyper::server::conn::http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(64 << 10);
    let _ = http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router)).with_upgrades().await;
}
