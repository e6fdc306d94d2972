//! The names under which the page answers, and the origins that it trusts.
//!
//! A site can point its own name at this machine, and its scripts then count as being at home
//! here. Only the `Host` header gives that away. A site can also post a form to the page's real
//! address, which only the `Origin` header gives away.

use std::net::{IpAddr, SocketAddr};

use http::header::{HOST, ORIGIN};
use http::request::Parts;
use http::uri::Authority;

use super::arrival::Arrival;

/// The names that the operator has added.
pub struct Hosts(Vec<Authority>);

/// Why a request is taken for another site's.
#[derive(Debug, PartialEq, Eq)]
pub enum Foreign {
    Host,
    Origin,
}

impl Hosts {
    pub fn new(names: &[String]) -> Result<Self, String> {
        let parse = |name: &String| {
            authority(name.trim().as_bytes()).filter(|_| !name.contains('*')).ok_or_else(|| {
                format!(
                    "--page-host: {name:?} is not a host; write one such as plan.example.com or \
                     plan.example.com:8443, with no scheme, path or wildcard"
                )
            })
        };
        names.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }

    /// Where a browser finds the page of a daemon that listens at this address.
    pub fn url(&self, address: SocketAddr, is_tls: bool) -> String {
        let (scheme, port) = (if is_tls { "https" } else { "http" }, address.port());
        match self.0.first().filter(|_| !address.ip().is_loopback()) {
            Some(name) => format!("{scheme}://{}:{port}/", name.host()),
            None if address.ip().is_unspecified() => format!("{scheme}://localhost:{port}/"),
            None => format!("{scheme}://{address}/"),
        }
    }

    pub fn check(&self, request: &Parts, arrival: Arrival) -> Result<(), Foreign> {
        // HTTP/2 has the host in the address, and a request may have it in both places.
        let in_address = request.uri.authority().map(|it| it.as_str().as_bytes());
        let in_headers = request.headers.get_all(HOST).iter().map(|it| it.as_bytes());
        let own = |text| authority(text).filter(|host| self.is_own(host, arrival.local.ip()));
        let hosts: Option<Vec<_>> = in_address.into_iter().chain(in_headers).map(own).collect();
        let host = hosts.and_then(|all| all.into_iter().next()).ok_or(Foreign::Host)?;

        let origins = request.headers.get_all(ORIGIN);
        let is_trusted = if request.headers.contains_key(ORIGIN) {
            origins.iter().all(|it| self.is_own_origin(it.as_bytes(), &host, arrival.is_tls))
        } else {
            request.method.is_safe() && !is_embedded_elsewhere(request)
        };
        if is_trusted { Ok(()) } else { Err(Foreign::Origin) }
    }

    /// The port does not count, since a tunnel or a container may change it.
    fn is_own(&self, host: &Authority, local: IpAddr) -> bool {
        let name = host.host();
        let address = name.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>();
        let address = address.map(|it| it.to_canonical());
        name.eq_ignore_ascii_case("localhost")
            || address.is_ok_and(|it| it.is_loopback() || it == local.to_canonical())
            || self.0.iter().any(|added| added.host().eq_ignore_ascii_case(name))
    }

    /// Here the port counts: another program on this machine is another site.
    fn is_own_origin(&self, origin: &[u8], host: &Authority, is_tls: bool) -> bool {
        // A proxy may add TLS, but nothing takes it away.
        let plain = origin.strip_prefix(b"http://").filter(|_| !is_tls).zip(Some(80));
        let Some((rest, usual_port)) = origin.strip_prefix(b"https://").zip(Some(443)).or(plain)
        else {
            return false;
        };
        let place =
            |it: &Authority| (it.host().to_lowercase(), it.port_u16().unwrap_or(usual_port));
        let Some(origin) = authority(rest) else { return false };
        [host].into_iter().chain(&self.0).any(|own| place(own) == place(&origin))
    }
}

/// A host and perhaps a port, with nothing else.
fn authority(text: &[u8]) -> Option<Authority> {
    let parsed = Authority::try_from(text).ok().filter(|it| !it.host().is_empty())?;
    let port = parsed.port().map(|port| format!(":{}", port.as_str())).unwrap_or_default();
    (parsed.as_str() == format!("{}{port}", parsed.host())).then_some(parsed)
}

/// Whether another site wants this as an image, a script or a frame. It may still link to it.
fn is_embedded_elsewhere(request: &Parts) -> bool {
    let header = |name| request.headers.get(name).map(|it| it.as_bytes());
    matches!(header("sec-fetch-site"), Some(b"cross-site" | b"same-site"))
        && header("sec-fetch-dest") != Some(b"document")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(target: &str, headers: &[(&str, &str)], is_tls: bool) -> Result<(), Foreign> {
        let hosts = Hosts::new(&["plan.example".into(), "other.example:8443".into()]).unwrap();
        let request = http::Request::get(target);
        let request = headers.iter().fold(request, |it, (name, value)| it.header(*name, *value));
        let local = "[::ffff:192.0.2.7]:50051".parse().unwrap();
        let arrival = Arrival { peer: local, local, is_tls };
        hosts.check(&request.body(()).unwrap().into_parts().0, arrival)
    }

    #[test]
    fn the_page_answers_to_loopback_the_address_dialled_and_the_added_names() {
        for host in ["LocalHost:1", "127.0.0.1", "[::1]:9", "192.0.2.7:50051", "Plan.example:80"] {
            assert_eq!(check("/", &[("host", host)], false), Ok(()), "{host}");
        }
        for host in [
            "evil.example",
            "localhost.evil.example",
            "127.0.0.1.evil.example",
            "evil.example@localhost",
            "localhost:evil.example",
            "a.plan.example",
            "0.0.0.0:50051",
            "[::]",
            "192.0.2.8",
            "",
        ] {
            assert_eq!(check("/", &[("host", host)], false), Err(Foreign::Host), "{host}");
        }
    }

    #[test]
    fn every_host_that_a_request_names_has_to_be_own() {
        let (own, foreign) = (("host", "localhost"), ("host", "evil.example"));
        assert_eq!(check("https://localhost/", &[], true), Ok(()));
        for (target, headers) in [
            ("/", &[][..]),
            ("/", &[own, foreign]),
            ("https://evil.example/", &[own]),
            ("https://localhost/", &[foreign]),
        ] {
            assert_eq!(check(target, headers, true), Err(Foreign::Host), "{target} {headers:?}");
        }
    }

    #[test]
    fn an_origin_is_the_host_with_its_port_or_an_added_name() {
        for (origin, is_tls, is_own) in [
            ("http://localhost:50051", false, true),
            ("https://localhost:50051", true, true),
            ("https://plan.example", false, true),
            ("https://other.example:8443", false, true),
            ("http://localhost:50051", true, false),
            ("http://localhost:3000", false, false),
            ("http://localhost", false, false),
            ("https://plan.example:8443", false, false),
            ("https://other.example", false, false),
            ("http://localhost:50051.evil.example", false, false),
            ("null", false, false),
        ] {
            let outcome = check("/", &[("host", "localhost:50051"), ("origin", origin)], is_tls);
            assert_eq!(outcome.is_ok(), is_own, "{origin}");
        }
    }

    #[test]
    fn another_site_may_link_to_the_page_but_not_embed_it() {
        for (use_, is_allowed) in [("document", true), ("iframe", false), ("image", false)] {
            let headers =
                [("host", "localhost"), ("sec-fetch-site", "cross-site"), ("sec-fetch-dest", use_)];
            assert_eq!(check("/", &headers, false).is_ok(), is_allowed, "{use_}");
        }
    }

    #[test]
    fn an_added_name_is_a_bare_host() {
        for name in ["https://plan.example", "plan.example/", "*.example", "", "a b"] {
            assert!(Hosts::new(&[name.into()]).is_err(), "{name}");
        }
    }
}
