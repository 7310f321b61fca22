//! The layout, read from the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    env!("CARGO_MANIFEST_DIR").as_ref()
}

/// Each file under a folder, without its comments and its own tests.
fn sources(folder: &Path) -> BTreeMap<PathBuf, String> {
    let mut all = BTreeMap::new();
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            all.append(&mut sources(&path));
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text
                .split("#[cfg(test)]\nmod tests")
                .next()
                .unwrap()
                .lines();
            all.insert(
                path,
                code.map(|line| line.split("//").next().unwrap().to_string() + "\n")
                    .collect(),
            );
        }
    }
    all
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
}

/// The first name of each path that starts at the root of the crate.
fn names_from_root(code: &str) -> Vec<&str> {
    let paths = code.split("crate::").skip(1);
    let heads = paths.flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    heads.filter_map(|path| words(path).next()).collect()
}

/// The imports of a crate's modules from any that `lib.rs` declares later.
fn upward_imports(source: &Path) -> Vec<String> {
    let files = sources(source);
    let lib = &files[&source.join("lib.rs")];
    let declared = |line: &str| {
        Some(
            line.trim_start_matches("pub ")
                .strip_prefix("mod ")?
                .trim_end_matches(';')
                .to_string(),
        )
    };
    let layers: Vec<String> = lib.lines().filter_map(declared).collect();
    let exported = lib
        .split("pub use ")
        .skip(1)
        .map(|path| words(path.split(';').next().unwrap()).collect::<Vec<_>>());
    let homes: BTreeMap<&str, &str> = exported
        .flat_map(|path| path.clone().into_iter().map(move |name| (name, path[0])))
        .collect();
    let rank = |name: &str| {
        layers
            .iter()
            .position(|layer| layer == homes.get(name).unwrap_or(&name))
    };
    assert!(layers.len() >= 10);
    let mut upward = Vec::new();
    for (path, code) in &files {
        let inside = path.strip_prefix(source).unwrap();
        let Some(own) = rank(words(inside.to_str().unwrap()).next().unwrap()) else {
            continue;
        };
        // Going up from a layer's own top would get round the check.
        let depth = inside.iter().count() - usize::from(inside.ends_with("mod.rs"));
        upward.extend(
            code.contains(&"super::".repeat(depth))
                .then(|| format!("{inside:?} leaves by super")),
        );
        let above = names_from_root(code)
            .into_iter()
            .filter(|name| rank(name) > Some(own));
        upward.extend(above.map(|name| format!("{inside:?} imports {name}")));
    }
    upward
}

#[test]
fn each_layer_imports_only_from_those_below() {
    assert_eq!(upward_imports(&root().join("src")), [""; 0]);
    assert_eq!(upward_imports(&root().join("compat/src")), [""; 0]);
    let lib = std::fs::read_to_string(root().join("src/lib.rs")).unwrap();
    let spine = [
        "arithmetic",
        "polynomial",
        "approximation",
        "evaluation",
        "proof",
        "search",
        "solve",
        "ffi",
    ];
    assert!(
        spine
            .map(|layer| lib.find(&format!("mod {layer};")).unwrap())
            .is_sorted()
    );
}

#[test]
fn the_solver_does_not_know_the_forms() {
    for layer in ["proof", "search", "solve"] {
        for (path, code) in sources(&root().join("src").join(layer)) {
            let names_a_form = [
                "crate::forms",
                "Form::",
                ".form()",
                ".callback()",
                "Callback::new",
            ]
            .iter()
            .any(|word| code.contains(word));
            assert!(!names_a_form, "{path:?}");
        }
    }
}

/// A hardware loop may run on other threads while the host has its own allocator in GMP. So no file
/// with one may reach GMP, nor may any file that defines something it imports, and so on.
#[test]
fn hardware_loops_cannot_reach_gmp() {
    // Types that hold or make GMP's numbers in some methods alone, and those methods.
    let mixed = [
        "Polynomial",
        "Identity",
        "NewtonPolygon",
        "Context",
        "Stage",
        "Result",
        "Error",
    ];
    let forbidden = [
        "rug::",
        "gmp_mpfr_sys",
        ".big(",
        ".exact(",
        ".coefficient(",
        ".to_big(",
        ".to_float(",
    ];
    let mut files = sources(&root().join("src"));
    files.retain(|path, _| {
        !["audit", "bin", "ffi"]
            .iter()
            .any(|folder| path.starts_with(root().join("src").join(folder)))
    });
    let defines = |path: &Path, name: &str| {
        let code = &files[path];
        let heads = code
            .lines()
            .filter(|line| line.starts_with("pub") || line.starts_with("macro_rules!"));
        let mut items = heads.filter_map(|line| {
            let keywords = [
                "pub",
                "crate",
                "super",
                "const",
                "fn",
                "struct",
                "enum",
                "type",
                "trait",
                "macro_rules",
            ];
            words(line).find(|word| !keywords.contains(word))
        });
        path.file_stem().unwrap() == name && code.contains("pub fn")
            || items.any(|item| item == name)
    };
    let mut open: Vec<&PathBuf> = files
        .keys()
        .filter(|path| files[*path].contains("Work::Hardware("))
        .collect();
    let mut seen: BTreeSet<_> = open.iter().copied().collect();
    assert!(open.len() >= 4);
    open.retain(|path| !path.ends_with("runtime/parallel.rs"));
    while let Some(path) = open.pop() {
        let code = &files[path];
        assert_eq!(
            forbidden.iter().find(|word| code.contains(*word)),
            None,
            "in {path:?}"
        );
        let statements = code
            .split(';')
            .map(str::trim)
            .filter(|statement| statement.starts_with("use "));
        let mut imported: Vec<(PathBuf, &str)> = Vec::new();
        for statement in statements.filter(|statement| {
            ["use crate::", "use super::"]
                .iter()
                .any(|head| statement.starts_with(head))
        }) {
            let steps: Vec<&str> = statement.split("::").collect();
            let mut under = if steps[0] == "use super" {
                let levels = 1 + usize::from(path.ends_with("mod.rs"));
                path.ancestors().nth(levels).unwrap().to_path_buf()
            } else {
                root().join("src")
            };
            under.extend(
                steps
                    .get(1)
                    .filter(|step| steps.len() > 2 && under.join(step).is_dir()),
            );
            let last = words(steps[steps.len() - 1]).map(|name| {
                if name == "self" {
                    steps[steps.len() - 2]
                } else {
                    name
                }
            });
            imported.extend(
                last.filter(|name| !mixed.contains(name))
                    .map(|name| (under.clone(), name)),
            );
        }
        let qualified = code.lines().filter(|line| {
            !line.starts_with("use ") && line.replace("$crate::", "").contains("crate::")
        });
        assert_eq!(
            qualified.collect::<Vec<_>>(),
            [""; 0],
            "{path:?} must import by name"
        );
        for (under, name) in imported {
            let homes: Vec<_> = files
                .keys()
                .filter(|other| other.starts_with(&under) && defines(other, name))
                .collect();
            assert!(!homes.is_empty(), "{path:?} imports {name} from nowhere");
            open.extend(homes.into_iter().filter(|home| seen.insert(home)));
        }
    }
}

#[test]
fn the_manual_says_of_each_file_whether_it_is_trusted() {
    let manual = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = |heading: &str| {
        let rows = manual
            .split_once(heading)
            .unwrap()
            .1
            .lines()
            .skip(2)
            .take_while(|row| row.starts_with('|'));
        Vec::from_iter(
            rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2))
                .map(|path| root().join(path)),
        )
    };
    let (trusted, others) = (table("| Trusted |"), table("| Not trusted |"));
    assert_eq!(
        trusted.iter().chain(&others).find(|path| !path.exists()),
        None
    );
    let audit = std::fs::read_to_string(root().join("scripts/audit.py")).unwrap();
    for (file, code) in sources(&root().join("src")) {
        let depth = |paths: &[PathBuf]| {
            paths
                .iter()
                .filter(|path| file.starts_with(path))
                .map(|path| path.iter().count())
                .max()
        };
        assert_ne!(
            depth(&trusted),
            depth(&others),
            "{file:?} is in neither table, or in both"
        );
        // A file holds a bound if the audit removes a term from it, or if it seals evidence.
        let name = file.strip_prefix(root().join("src")).unwrap();
        let holds_a_bound = audit.contains(&format!("{name:?}")) || code.contains("Evidence::new(");
        assert!(
            !holds_a_bound || depth(&trusted) > depth(&others),
            "{file:?} holds a bound"
        );
    }
}
