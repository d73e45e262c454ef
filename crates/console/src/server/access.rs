//! Who may reach the console.

use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, Uri, header};
use ring::rand::{SecureRandom, SystemRandom};
use std::net::IpAddr;
use subtle::ConstantTimeEq;

/// Easy to type in a headset: there is no i, l, o or u.
const LETTERS: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

pub type Refusal = (StatusCode, &'static str);

#[derive(Clone, Debug)]
pub enum Access {
    /// Plain HTTP, for this machine.
    Loopback,
    /// HTTPS, for whoever has this token.
    Token(String),
}

impl Access {
    /// With a new token of 80 random bits.
    pub fn with_token() -> Result<Self, ring::error::Unspecified> {
        let mut bytes = [0; 16];
        SystemRandom::new().fill(&mut bytes)?;
        Ok(Self::Token(bytes.iter().map(|&byte| char::from(LETTERS[usize::from(byte) % LETTERS.len()])).collect()))
    }

    pub fn scheme(&self) -> &'static str {
        if matches!(self, Self::Loopback) { "http" } else { "https" }
    }

    /// What every address must end with.
    pub fn query(&self) -> String {
        if let Self::Token(token) = self { format!("?token={token}") } else { String::new() }
    }

    /// Any port will do, so that a forwarded one works. A socket must state its origin.
    pub fn check(&self, uri: &Uri, headers: &HeaderMap) -> Result<(), Refusal> {
        let host = headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
        // Another site can point a name of its own at this machine, but cannot be served from an IP address of ours.
        let host = host.filter(|host| !host.as_str().contains('@') && self.answers_to(host.host()));
        let host =
            host.ok_or((StatusCode::FORBIDDEN, "Unknown host. Open the address that handhold teleop printed."))?;
        let own = format!("{}://{host}", self.scheme());
        match headers.get(header::ORIGIN) {
            Some(origin) if origin.as_bytes().eq_ignore_ascii_case(own.as_bytes()) => {}
            None if !headers.contains_key(header::UPGRADE) => {}
            _ => return Err((StatusCode::FORBIDDEN, "Foreign origin. Only the console's own page may connect.")),
        }
        let Self::Token(token) = self else { return Ok(()) };
        let given = uri.query().unwrap_or("").split('&').find_map(|pair| pair.strip_prefix("token="));
        if given.is_some_and(|given| given.as_bytes().ct_eq(token.as_bytes()).into()) {
            return Ok(());
        }
        Err((
            StatusCode::FORBIDDEN,
            "The token is missing or wrong. Open the whole address that handhold teleop printed.",
        ))
    }

    fn answers_to(&self, name: &str) -> bool {
        let (name, lan) = (name.to_ascii_lowercase(), matches!(self, Self::Token(_)));
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => lan || address.is_loopback(),
            Err(_) => name == "localhost" || lan && name.ends_with(".local"),
        }
    }
}
