//! The source keeps to the order of modules in `docs/architecture.md`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const ARCHITECTURE: &str = include_str!("../../docs/architecture.md");

/// The first column of the table of modules.
fn modules() -> Vec<&'static str> {
    let section = ARCHITECTURE.split("\n## ").find(|it| it.starts_with("Modules")).unwrap();
    section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect()
}

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// All the code at a path, without its comments.
fn code(path: &Path) -> String {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.map(|entry| code(&entry.unwrap().path())).collect();
    }
    let is_rust = path.extension().is_some_and(|it| it == "rs");
    let text = if is_rust { fs::read_to_string(path).unwrap() } else { String::new() };
    text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect()
}

fn code_of(module: &str) -> String {
    let folder = src().join(module);
    code(&if folder.is_dir() { folder } else { folder.with_extension("rs") })
}

/// The words that follow `crate::`, alone or in a group.
fn imports(code: &str) -> BTreeSet<&str> {
    let is_gap = |char: char| !char.is_alphanumeric() && char != '_';
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| path.trim_start().split(is_gap).next()).collect()
}

#[test]
fn every_module_is_in_the_table() {
    let stem = |path: PathBuf| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let found = fs::read_dir(src()).unwrap().map(|entry| stem(entry.unwrap().path()));
    let listed = modules().into_iter().chain(["lib", "main"]).map(str::to_owned);
    assert_eq!(found.collect::<BTreeSet<_>>(), listed.collect());
}

#[test]
fn a_module_imports_only_from_those_above_it_and_the_page_nothing_from_the_calls() {
    let modules = modules();
    for (at, &module) in modules.iter().enumerate() {
        let (code, beside) = (code_of(module), (module == "web").then_some(&"api"));
        for other in modules[at + 1..].iter().chain(beside) {
            assert!(!imports(&code).contains(other), "{module} imports from {other}");
        }
    }
}

#[test]
fn each_protocol_is_known_only_where_it_is_spoken() {
    let (grpc, page) = (["tonic", "prost"], ["axum", "maud"]);
    for (module, crates) in [("service", grpc), ("service", page), ("web", grpc), ("api", page)] {
        let code = code_of(module);
        for name in crates {
            let is_used = code.contains(&format!("{name}::")) || code.contains(&format!("{name}_"));
            assert!(!is_used, "{module} uses {name}");
        }
    }
}
