//! A TCP relay on loopback, whose connections can be cut or made to go silent.

use std::sync::{Arc, Mutex};

use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;

pub struct Relay {
    pub address: String,
    state: Arc<Mutex<State>>,
    _task: AbortOnDropHandle<()>,
}

#[derive(Default)]
struct State {
    open: Vec<Link>,
    swallows_new: bool,
}

#[derive(Clone, Default)]
struct Link {
    silence: CancellationToken,
    cut: CancellationToken,
}

impl Relay {
    pub async fn to(target: &str) -> Relay {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let (state, target) = (Arc::new(Mutex::new(State::default())), target.to_owned());
        let shared = state.clone();
        let task = tokio::spawn(async move {
            let mut links = JoinSet::new();
            while let Ok((socket, _)) = listener.accept().await {
                while links.try_join_next().is_some() {}
                let (link, mut state) = (Link::default(), shared.lock().unwrap());
                if state.swallows_new {
                    link.silence.cancel();
                }
                state.open.retain(|link| !link.cut.is_cancelled());
                state.open.push(link.clone());
                links.spawn(link.carry(socket, target.clone()));
            }
        });
        Relay { address, state, _task: AbortOnDropHandle::new(task) }
    }

    /// The open connections pass nothing any more, and neither end is told.
    pub fn silence(&self) {
        self.state.lock().unwrap().open.iter().for_each(|link| link.silence.cancel());
    }

    /// The same for one of them.
    pub fn silence_one(&self, rng: &mut fastrand::Rng) {
        let state = self.state.lock().unwrap();
        let is_live = |link: &&Link| !link.cut.is_cancelled() && !link.silence.is_cancelled();
        let live: Vec<_> = state.open.iter().filter(is_live).collect();
        rng.choice(live).inspect(|link| link.silence.cancel());
    }

    /// Whether new connections are silent from the start.
    pub fn swallow_new(&self, swallows: bool) {
        self.state.lock().unwrap().swallows_new = swallows;
    }

    pub fn cut(&self) {
        self.state.lock().unwrap().open.drain(..).for_each(|link| link.cut.cancel());
    }
}

impl Link {
    async fn carry(self, mut near: TcpStream, target: String) {
        let _ended = self.cut.clone().drop_guard();
        let Ok(mut far) = TcpStream::connect(target).await else { return };
        let _ = (near.set_nodelay(true), far.set_nodelay(true));
        let carrying = async {
            let copying = copy_bidirectional(&mut near, &mut far);
            if self.silence.run_until_cancelled(copying).await.is_none() {
                std::future::pending::<()>().await;
            }
        };
        self.cut.run_until_cancelled(carrying).await;
    }
}
