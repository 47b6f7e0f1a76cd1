//! The layers that docs/architecture.md describes are those of the code.

use crate::support::{checkout, files_under};
use std::collections::{BTreeMap, BTreeSet};

type Imports = BTreeMap<String, BTreeSet<String>>;

/// The names that stand right after a prefix such as `crate::` in some code, also within braces.
fn names_after<'a>(prefix: &str, code: &'a str) -> Vec<&'a str> {
    fn name(text: &str) -> &str {
        let mut words = text
            .trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.next().unwrap_or_default()
    }
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        let mut depth = 0;
        names.push(name(rest));
        for (position, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match character {
                _ if depth == 0 => break,
                '{' | ',' if depth == 1 => names.push(name(&rest[position + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// For each top-level module of a crate, what its code names outside comments and tests.
fn imports(folder: &str) -> Imports {
    let (source, mut imports) = (checkout(folder).join("src"), Imports::new());
    for file in files_under(&source) {
        let path = file.strip_prefix(&source).unwrap().with_extension("");
        let module = path.iter().next().unwrap().to_str().unwrap();
        let is_test = ["tests", "stopping_tests", "errata", "pinned"]
            .iter()
            .any(|&name| path.iter().any(|part| part == name));
        if is_test || ["lib", "main"].contains(&module) || file.extension().unwrap() != "rs" {
            continue;
        }
        let text = std::fs::read_to_string(&file).unwrap();
        let lines = text
            .lines()
            .take_while(|line| !["#[test]", "mod tests {"].contains(line));
        let code = String::from_iter(lines.filter(|line| !line.trim_start().starts_with("//")));
        // `super` would be a way out of a layer that this test does not follow.
        let depth = path.iter().count() - usize::from(path.ends_with("mod"));
        assert!(
            !code.contains(&"super::".repeat(depth)),
            "{}",
            file.display()
        );
        let names = names_after("crate::", &code)
            .into_iter()
            .filter(|&name| name != module);
        imports
            .entry(module.into())
            .or_default()
            .extend(names.map(String::from));
    }
    imports
}

/// The names in the first column of the table under a heading of the architecture page.
fn documented(heading: &str) -> Vec<String> {
    let page = std::fs::read_to_string(checkout("docs/architecture.md")).unwrap();
    let lines = page.split_once(heading).unwrap().1.lines();
    let table = lines
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'));
    table
        .filter_map(|row| Some(row.strip_prefix("| `")?.split_once("/` |")?.0.into()))
        .collect()
}

#[test]
fn each_layer_of_the_library_uses_only_those_above_it() {
    // From the root of a crate, any layer may use only the errors and the lower crates. Anything else from
    // there would hide which layer it comes from.
    let errors = ["error", "Error", "DrawError", "Result"];
    let lower_crates = ["control", "arithmetic"];
    let mut allowed = BTreeSet::from_iter(errors.iter().chain(&lower_crates).map(|&it| it.into()));
    // Each crate has one file outside its layers: `error` has the errors, and `input` only re-exports a layer
    // of the lower crate.
    for (folder, loose_file) in [("ideals/fields", "error"), ("ideals", "input")] {
        let mut imports = imports(folder);
        assert_eq!(imports.remove(loose_file), Some(BTreeSet::new()));
        for layer in documented(&format!("## The layers of `{folder}/`")) {
            let used = imports.remove(&layer).unwrap();
            let others = Vec::from_iter(used.difference(&allowed));
            assert!(others.is_empty(), "{layer} uses {others:?}");
            allowed.insert(layer);
        }
        assert_eq!(imports, Imports::new(), "the page lacks these");
    }
}

#[test]
fn each_crate_uses_only_those_above_it_and_has_no_cycle_of_modules() {
    let crates = documented("## The crates");
    assert_eq!(crates.len(), 11);
    for (position, folder) in crates.iter().enumerate() {
        let manifest = std::fs::read_to_string(checkout(folder).join("Cargo.toml")).unwrap();
        let (for_users, _) = manifest.split_once("[dev-").unwrap_or((&manifest, ""));
        for later in &crates[position..] {
            let name = format!("idealctl-{}", later.rsplit('/').next().unwrap());
            let is_used = for_users
                .lines()
                .any(|line| line.split(['.', ' ']).next() == Some(&name));
            assert!(!is_used, "{folder} uses {later}");
        }
        // The instruction sets and the dispatch between them call each other by design.
        if folder == "ideals/arithmetic" {
            continue;
        }
        assert_no_cycle(imports(folder), folder);
    }
}

#[test]
fn the_readers_of_samples_have_no_cycle_of_modules() {
    let imports = files_under(&checkout("runs/src/read"))
        .into_iter()
        .map(|file| {
            let code = std::fs::read_to_string(&file).unwrap();
            let used = names_after("super::", &code).into_iter().map(String::from);
            (
                file.file_stem().unwrap().to_str().unwrap().into(),
                used.collect(),
            )
        });
    assert_no_cycle(imports.collect(), "runs/src/read");
}

/// Takes away one module after another that uses none of the remaining ones. Only a cycle can be left.
fn assert_no_cycle(mut left: Imports, folder: &str) {
    while let Some((free, _)) = left
        .iter()
        .find(|(_, used)| !used.iter().any(|name| left.contains_key(name)))
    {
        left.remove(&free.clone());
    }
    assert_eq!(left, Imports::new(), "{folder} has a cycle");
}

#[test]
fn imports_are_found_within_braces() {
    let code = "use crate::{a::{b, c}, D,}; use crate::e::{f, g}; fn h() { crate::i(j, k) }";
    assert_eq!(names_after("crate::", code), ["a", "D", "e", "i"]);
}
