//! One page's video. It has a socket of its own, so that a picture never stands in the way of a frame or a stop.

use crate::present::Feeds;
use axum::extract::ws::{Message, WebSocket};

/// Answers each message with the newest picture that the page has not had. So none waits in a buffer and grows old.
pub async fn serve(mut socket: WebSocket, feeds: &Feeds) -> Option<()> {
    let (mut pictures, mut asked) = (feeds.picture.subscribe(), false);
    loop {
        tokio::select! {
            message = socket.recv() => asked |= matches!(message?.ok()?, Message::Text(_)),
            changed = pictures.changed(), if asked => {
                let picture = changed.ok().map(|()| pictures.borrow_and_update().clone())?;
                socket.send(Message::Binary(picture)).await.ok()?;
                asked = false;
            }
        }
    }
}
