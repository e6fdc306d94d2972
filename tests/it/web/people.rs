//! A plan with people and shifts on the page.

use crate::files::people::pottery;
use crate::service::harness::Site;

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn each_person_and_the_work_without_a_machine_have_a_work_list() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let review = page.upload("/files", "shop.json", pottery().to_string()).await.location();
    let run = page.plan(&review).await;
    assert!(page.settled(&run).await.contains("closed or away"));
    let lists = [
        ("machine=1", "<td>500 min</td><td>30 min</td><td class=\"wrap\">Cy, Ada, Jig</td>"),
        ("machine=3", "<h2>No machine</h2>"),
        (
            "resource=3",
            "<td>Mon 4 Jan 08:00</td><td>Mon 4 Jan 08:30</td><td>Lathe</td><td>set-up</td>",
        ),
    ];
    for (list, part) in lists {
        let view = page.settled(&format!("{run}/machines?{list}")).await;
        assert!(view.contains(part), "{list}: {view}");
    }
    assert_eq!(page.get(&format!("{run}/machines?resource=6")).await.status, 404);
}
