//! Asks for the page as a browser does, or with any header changed.

use bytes::Bytes;
use http::{HeaderMap, HeaderName, Method, Request, Version};
use http_body_util::{BodyExt, Full};
use hyper::client::conn::{http1, http2};
use hyper_util::rt::{TokioExecutor, TokioIo};
use tokio::net::TcpStream;

#[derive(Clone)]
pub struct Page {
    address: String,
    version: Version,
    headers: HeaderMap,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Page {
    pub fn at(address: &str) -> Self {
        let (version, headers) = (Version::HTTP_11, HeaderMap::new());
        let page = Self { address: address.to_owned(), version, headers };
        page.with("host", address).with("origin", &format!("http://{address}"))
    }

    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut page = self.clone();
        page.headers.insert(HeaderName::from_static(name), value.parse().unwrap());
        page
    }

    pub fn without(&self, name: &str) -> Self {
        let mut page = self.clone();
        page.headers.remove(name);
        page
    }

    /// The host then goes in `:authority`.
    pub fn in_http2(&self) -> Self {
        Self { version: Version::HTTP_2, ..self.clone() }
    }

    pub async fn signed_in(&self, token: &str) -> Self {
        let answer = self.post("/sign-in", &format!("token={token}")).await;
        self.with("cookie", answer.header("set-cookie").split(';').next().unwrap())
    }

    pub async fn get(&self, path: &str) -> Answer {
        self.send(Method::GET, path, Vec::new()).await
    }

    pub async fn post(&self, path: &str, form: &str) -> Answer {
        self.send(Method::POST, path, form.into()).await
    }

    /// Posts a file to an address such as `/files?unit=min`.
    pub async fn upload(&self, path: &str, name: &str, contents: impl AsRef<[u8]>) -> Answer {
        let name = name.replace('"', "%22");
        let head = format!(
            "--edge\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n"
        );
        let body = [head.as_bytes(), contents.as_ref(), b"\r\n--edge--\r\n"].concat();
        let page = self.with("content-type", "multipart/form-data; boundary=edge");
        page.send(Method::POST, path, body).await
    }

    /// Presses "Plan" at a review's address, and gives the address that this leads to.
    pub async fn plan(&self, review: &str) -> String {
        let (path, choices) = review.split_once('?').unwrap_or((review, ""));
        self.post(&format!("{path}/plan"), choices).await.location()
    }

    /// A view, once it no longer changes by itself.
    pub async fn settled(&self, path: &str) -> String {
        for _ in 0..4500 {
            let text = self.get(path).await.text();
            if !text.contains(" data-live") {
                return text;
            }
            tokio::time::sleep(std::time::Duration::from_millis(20)).await;
        }
        panic!("{path} does not settle");
    }

    pub async fn send(&self, method: Method, path: &str, body: Vec<u8>) -> Answer {
        let socket = TokioIo::new(TcpStream::connect(&self.address).await.unwrap());
        let mut request = Request::new(Full::new(Bytes::from(body)));
        (*request.method_mut(), *request.headers_mut()) = (method, self.headers.clone());
        let response = if self.version == Version::HTTP_2 {
            let host = request.headers_mut().remove("host").unwrap();
            *request.uri_mut() =
                format!("http://{}{path}", host.to_str().unwrap()).parse().unwrap();
            let (mut sender, connection) =
                http2::handshake(TokioExecutor::new(), socket).await.unwrap();
            tokio::spawn(connection);
            sender.send_request(request).await
        } else {
            *request.uri_mut() = path.parse().unwrap();
            let (mut sender, connection) = http1::handshake(socket).await.unwrap();
            tokio::spawn(connection);
            sender.send_request(request).await
        };
        let (parts, body) = response.unwrap().into_parts();
        let body = body.collect().await.unwrap().to_bytes();
        Answer { status: parts.status.as_u16(), headers: parts.headers, body }
    }
}

impl Answer {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        let value = self.headers.get(name).unwrap_or_else(|| panic!("no {name} in {self:?}"));
        value.to_str().unwrap()
    }

    #[track_caller]
    pub fn location(&self) -> String {
        self.header("location").to_owned()
    }
}
