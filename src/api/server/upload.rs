//! Receives a request's message within its limit, which counts a gzipped one as inflated.

use std::io::Read;

use bytes::Bytes;
use flate2::bufread::MultiGzDecoder;
use futures_util::TryStreamExt;
use http::Request;
use http_body_util::{BodyExt, Full};
use tonic::body::Body;

use crate::service::{
    Error, MAX_REQUEST_BYTES, MAX_SMALL_REQUEST_BYTES, Owner, Reason, Receipt, Result, Service,
    append,
};

/// A gRPC message starts with a byte that says whether it is compressed, and its length.
const PREFIX_BYTES: usize = 5;

/// The request with its whole message in memory, and the receipt for that among its extensions.
pub async fn receive(
    service: &Service,
    owner: &Owner,
    request: Request<Body>,
) -> Result<Request<Body>> {
    let (mut parts, body) = request.into_parts();
    let is_large =
        matches!(parts.uri.path().rsplit('/').next(), Some("SubmitBatch" | "Solve" | "ParseFile"));
    let limit = if is_large { MAX_REQUEST_BYTES } else { MAX_SMALL_REQUEST_BYTES };
    let receipt = service.receive(owner);
    let (mut pieces, mut message) = (receipt.charged(body.into_data_stream()), Vec::new());
    while let Some(piece) = pieces.try_next().await? {
        append(&mut message, &piece);
        match declared_bytes(&message) {
            Some(bytes) if bytes > limit => return Err(Error::too_large(bytes, limit)),
            Some(bytes) if message.len() > PREFIX_BYTES + bytes => {
                return Err(Reason::InvalidRequest.error("the request has more than one message"));
            }
            _ => {}
        }
    }
    if declared_bytes(&message).is_none_or(|bytes| message.len() < PREFIX_BYTES + bytes) {
        return Err(Reason::InvalidRequest.error("the request has no whole message"));
    }
    if message[0] == 1 && parts.headers.get("grpc-encoding").is_some_and(|name| name == "gzip") {
        let receipt = receipt.clone();
        let work = move || inflate(&message[PREFIX_BYTES..], limit, &receipt);
        message = tokio::task::spawn_blocking(work).await.map_err(Error::internal)??;
    }
    parts.extensions.insert(receipt);
    Ok(Request::from_parts(parts, Body::new(Full::new(Bytes::from(message)))))
}

fn declared_bytes(message: &[u8]) -> Option<usize> {
    let [_, length @ ..] = *message.first_chunk::<PREFIX_BYTES>()?;
    Some(u32::from_be_bytes(length) as usize)
}

/// The message as if it had been sent plain. It is charged for as it grows.
fn inflate(gzip: &[u8], limit: usize, receipt: &Receipt) -> Result<Vec<u8>> {
    let (mut decoder, mut message) = (MultiGzDecoder::new(gzip), vec![0; PREFIX_BYTES]);
    let mut piece = vec![0; MAX_SMALL_REQUEST_BYTES];
    loop {
        let damaged = |error| Reason::InvalidRequest.error(format!("it is not gzip: {error}"));
        let added = decoder.read(&mut piece).map_err(damaged)?;
        let bytes = message.len() + added - PREFIX_BYTES;
        if added == 0 {
            message[1..PREFIX_BYTES].copy_from_slice(&(bytes as u32).to_be_bytes());
            return Ok(message);
        }
        if bytes > limit {
            return Err(Error::too_large(format_args!("inflated to at least {bytes}"), limit));
        }
        receipt.charge(added)?;
        append(&mut message, &piece[..added]);
    }
}
