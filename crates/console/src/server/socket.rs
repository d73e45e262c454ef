//! One page's socket. Its two directions run apart, so that frames that are slow to leave never delay a stop.

use super::site::Site;
use crate::live::{Client, lock};
use crate::protocol::Command;
use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use serde_json::json;
use std::time::{Duration, Instant};
use tokio::sync::Semaphore;
use tokio::time::timeout;

/// A page may send this many messages a second, and twice as many at once. It needs under 300.
const RATE: f64 = 500.0;
/// A ping follows this many messages, and sending waits while `PINGS` are unanswered. So a slow page gets fewer
/// frames, where a full network buffer would give it old ones.
const BATCH: usize = 8;
const PINGS: usize = 3;
/// A page that sends nothing for this long, not even an answer to a ping, is dropped.
const PATIENCE: Duration = Duration::from_secs(60);

pub async fn serve(socket: WebSocket, client: Client, site: &Site) {
    let ((mut sink, mut stream), credit) = (socket.split(), Semaphore::new(PINGS));
    let complaint = tokio::select! {
        complaint = listen(&mut stream, client, site, &credit) => complaint,
        _ = show(&mut sink, client, site, &credit) => None,
    };
    lock(&site.exchange.inbox).push((client, Command::Watch));
    let farewell = complaint.map(|(code, mut reason)| {
        // A close frame holds 123 bytes of reason.
        while reason.len() > 120 {
            reason.pop();
        }
        CloseFrame { code, reason: reason.into() }
    });
    // Closing with messages unread would reset the connection, and the page would lose the reason.
    let part = async {
        let _ = sink.send(Message::Close(farewell)).await;
        while let Some(Ok(_)) = stream.next().await {
            tokio::task::consume_budget().await;
        }
    };
    let _ = timeout(Duration::from_secs(1), part).await;
}

/// Passes commands on until the page leaves, or gives cause to close its socket.
async fn listen(
    stream: &mut SplitStream<WebSocket>,
    client: Client,
    site: &Site,
    credit: &Semaphore,
) -> Option<(u16, String)> {
    let (mut allowance, mut last) = (2.0 * RATE, Instant::now());
    loop {
        let message = match timeout(PATIENCE, stream.next()).await.ok()?? {
            Ok(message) => message,
            Err(error) => return Some((close_code::POLICY, error.to_string())),
        };
        let waited = std::mem::replace(&mut last, Instant::now()).elapsed();
        allowance = (allowance + RATE * waited.as_secs_f64()).min(2.0 * RATE) - 1.0;
        match message {
            _ if allowance < 0.0 => return Some((close_code::POLICY, format!("over {RATE} messages a second"))),
            Message::Text(text) => match Command::parse(&text) {
                Ok(command) => lock(&site.exchange.inbox).push((client, command)),
                Err(cause) => return Some((close_code::INVALID, cause)),
            },
            Message::Binary(_) => return Some((close_code::UNSUPPORTED, "commands are JSON text".into())),
            Message::Pong(_) if credit.available_permits() < PINGS => credit.add_permits(1),
            Message::Pong(_) | Message::Ping(_) => {}
            Message::Close(_) => return None,
        }
    }
}

/// Sends the model, and then always the newest frame and cloud.
async fn show(sink: &mut SplitSink<WebSocket, Message>, client: Client, site: &Site, credit: &Semaphore) -> Option<()> {
    let (mut frames, mut clouds) = (site.feeds.frame.subscribe(), site.feeds.cloud.subscribe());
    let welcome = json!({ "client": client, "model": site.model.description });
    sink.send(Message::text(welcome.to_string())).await.ok()?;
    loop {
        credit.acquire().await.ok()?.forget();
        for _ in 0..BATCH {
            let newest = tokio::select! {
                changed = frames.changed() => changed.ok().map(|()| frames.borrow_and_update().clone())?,
                changed = clouds.changed() => changed.ok().map(|()| clouds.borrow_and_update().clone())?,
            };
            if let Some(message) = newest {
                sink.send(message).await.ok()?;
            }
        }
        sink.send(Message::Ping(Default::default())).await.ok()?;
    }
}
