//! A `mixshop serve` process, which ends with its test.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{fs, thread};

use mixshop::api::v1::scheduler_service_client::SchedulerServiceClient;
use mixshop::api::{Client, ClientOptions};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;
use tonic::transport::{Channel, Endpoint};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::{PATIENCE, Page, Ran, Site};

pub struct Daemon<'a> {
    site: &'a Site,
    flags: String,
    /// Its address space in kilobytes, if that is limited.
    cap: Option<usize>,
    pub address: String,
    child: Child,
    lines: Receiver<String>,
    /// The lines of its log that have been read.
    log: Vec<String>,
}

impl<'a> Daemon<'a> {
    pub(super) fn start(site: &'a Site, flags: &str, cap: Option<usize>) -> Self {
        let mut daemon = Self::spawn(site, flags, cap, "127.0.0.1:0".to_owned());
        daemon.address = daemon.logged("listening")["address"].as_str().unwrap().to_owned();
        daemon
    }

    fn spawn(site: &'a Site, flags: &str, cap: Option<usize>, address: String) -> Self {
        let words = format!("serve --listen {address} --log-format json {flags}");
        let mut child = site.command_capped(cap, &words).spawn().unwrap();
        let (stderr, (sender, lines)) = (child.stderr.take().unwrap(), mpsc::channel());
        let mut read = BufReader::new(stderr).lines().map_while(Result::ok);
        thread::spawn(move || read.try_for_each(|line| sender.send(line)));
        Self { site, flags: flags.to_owned(), cap, address, child, lines, log: Vec::new() }
    }

    /// Ends it with a signal, and starts another in its place.
    pub fn restart(&mut self, signal: Signal) {
        self.stop(signal);
        *self = Self::spawn(self.site, &self.flags, self.cap, self.address.clone());
        self.logged("listening");
    }

    pub fn stop(&mut self, signal: Signal) -> ExitStatus {
        self.signal(signal);
        self.child.wait().unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.pid() as i32), signal).unwrap();
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// The first event in its log with this message, once there is one.
    pub fn logged(&mut self, message: &str) -> Value {
        self.read_until(message).unwrap_or_else(|| panic!("no {message:?} in {:#?}", self.log))
    }

    fn read_until(&mut self, message: &str) -> Option<Value> {
        let matching = |line: &String| {
            serde_json::from_str::<Value>(line).ok().filter(|event| event["message"] == message)
        };
        let mut found = self.log.iter().find_map(matching);
        while found.is_none() {
            self.log.push(self.lines.recv_timeout(PATIENCE).ok()?);
            found = self.log.last().and_then(matching);
        }
        found
    }

    /// What a scrape receives, if it was started with `--metrics-listen`.
    pub fn metrics(&mut self) -> String {
        let address = self.logged("serving metrics")["address"].as_str().unwrap().to_owned();
        let (mut socket, mut text) = (TcpStream::connect(address).unwrap(), String::new());
        socket.write_all(b"GET /metrics HTTP/1.1\r\nHost: test\r\n\r\n").unwrap();
        socket.read_to_string(&mut text).unwrap();
        text
    }

    /// Stops it, and gives everything that it logged.
    pub fn whole_log(mut self) -> String {
        assert!(self.stop(Signal::SIGTERM).success());
        self.log.extend(self.lines.iter());
        self.log.join("\n")
    }

    /// A client that never retries, so that no error is hidden.
    pub async fn client(&self) -> Client {
        self.client_retrying_for(Duration::ZERO).await
    }

    pub async fn client_retrying_for(&self, retry_for: Duration) -> Client {
        let mut options = ClientOptions::new(&self.address);
        options.retry_for = retry_for;
        Client::connect(&options).await.unwrap()
    }

    pub fn page(&self) -> Page {
        Page::at(&self.address)
    }

    pub async fn channel(&self) -> Channel {
        Endpoint::new(format!("http://{}", self.address)).unwrap().connect().await.unwrap()
    }

    /// The generated client, with its default settings.
    pub async fn stock_client(&self) -> SchedulerServiceClient<Channel> {
        SchedulerServiceClient::new(self.channel().await)
    }

    pub async fn is_serving(&self) -> bool {
        let mut health = HealthClient::new(self.channel().await);
        let answer = health.check(HealthCheckRequest::default()).await.unwrap();
        answer.into_inner().status() == ServingStatus::Serving
    }

    /// A `mixshop` command that talks to this daemon.
    pub fn command(&self, words: &str) -> Command {
        let mut command = self.site.command(words);
        command.env("MIXSHOP_SERVER", &self.address);
        command
    }

    pub fn run(&self, words: &str) -> Ran {
        self.command(words).output().unwrap().into()
    }

    /// Limits the size of its files, which refuses writes as a full disk does and needs no privilege.
    /// Linux only.
    pub fn limit_files(&self, bytes: &str) {
        let limit = [format!("--pid={}", self.pid()), format!("--fsize={bytes}:")];
        assert!(Command::new("prlimit").args(limit).status().unwrap().success());
    }

    /// The most memory that it has had resident, in megabytes. Linux only.
    pub fn peak_megabytes(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.pid())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmHWM")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() * 1024 / 1_000_000
    }
}

impl Drop for Daemon<'_> {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
        if thread::panicking() {
            self.log.extend(self.lines.try_iter());
            let last = &self.log[self.log.len().saturating_sub(15)..];
            eprintln!("the log of {} ends:\n{}", self.address, last.join("\n"));
        }
    }
}
