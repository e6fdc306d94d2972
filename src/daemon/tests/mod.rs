//! What holds for every route of the page. These tests are here, and not in `tests/it`, so that they
//! can go through the private list that the router is built from.

mod access;
mod escaping;
#[allow(dead_code, reason = "the integration tests use the rest")]
#[path = "../../../tests/it/service/harness/page.rs"]
mod page;

use tempfile::TempDir;

use super::{Config, Daemon};
use crate::web::routes::Route;
use page::{Answer, Page};

const ANN: &str = "ann-s3cret-0123456789";
const BOB: &str = "bob-s3cret-0123456789";

struct Served {
    daemon: Daemon,
    stranger: Page,
    _folder: TempDir,
}

async fn serve(tokens: Option<String>) -> Served {
    let (folder, mut config) = (TempDir::new().unwrap(), Config::default());
    config.listen.set_port(0);
    (config.workers, config.database) = (Some(1), folder.path().join("db").display().to_string());
    if let Some(tokens) = tokens {
        std::fs::write(config.tokens.insert(folder.path().join("tokens")), tokens).unwrap();
    }
    let daemon = Daemon::start(config).await.unwrap();
    Served { stranger: Page::at(&daemon.address().to_string()), daemon, _folder: folder }
}

/// One owner's file, and the finished run that was made of it.
struct Ids {
    file: String,
    run: String,
}

impl Ids {
    async fn new(page: &Page, name: &str, contents: &str) -> Self {
        let review = page.upload("/files", name, contents).await.location();
        let run = page.plan(&review).await;
        assert!(page.settled(&run).await.contains("id=\"outcome\""), "{run}");
        let id = |path: &str| path.rsplit('/').next().unwrap().to_owned();
        Self { file: id(&review), run: id(&run) }
    }

    /// A route with a parameter that is not known here fails every test, until it is added.
    fn fill(&self, route: &Route) -> String {
        let filled = route.path.split('/').map(|part| match part {
            "{file}" => &self.file,
            "{run}" => &self.run,
            "{batch}" => self.run.split('-').next().unwrap(),
            "{asset}" => "page.css",
            "{example}" => "workshop.csv",
            "{format}" => "csv",
            _ if part.starts_with('{') => panic!("what is {part} in {}?", route.path),
            _ => part,
        });
        filled.collect::<Vec<_>>().join("/")
    }

    /// A request that the route serves for the owner.
    async fn ask(&self, page: &Page, route: &Route) -> Answer {
        match route.path {
            "/files" => page.upload("/files", "more.csv", "job,duration\nA,1").await,
            "/sign-in" if route.method == "POST" => {
                page.post("/sign-in", &format!("token={ANN}")).await
            }
            _ => page.send(route.method.clone(), &self.fill(route), Vec::new()).await,
        }
    }
}
