//! The C interface: its generated headers, its compatibility, and the suites in `c_tests/`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Cargo builds the shared library beside the test binary.
fn library_folder() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().into()
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| {
        panic!("{command:?}: {error}; `make test` installs what is missing")
    });
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(
        output.status.success(),
        "{command:?}: {}\n{text}{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    text
}

fn compiler(standard: &str) -> Command {
    let target = format!("{}-unknown-linux-gnu", std::env::consts::ARCH);
    let mut build = cc::Build::new();
    build
        .cpp(standard.contains("++"))
        .target(&target)
        .host(&target)
        .opt_level(1)
        .debug(true)
        .cargo_metadata(false);
    let mut command = build
        .warnings(true)
        .extra_warnings(true)
        .include(root().join("include"))
        .get_compiler()
        .to_command();
    command.args([&format!("-std={standard}"), "-Werror", "-pedantic"]);
    command.arg(format!(
        "-DSHARES_GMP={}",
        u8::from(cfg!(feature = "system-gmp"))
    ));
    command
}

/// Compiles a program against the shared library, and returns what it prints.
fn run_program(source: &Path, valgrind: bool) -> String {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    let mut compile = compiler(if source.extension().unwrap() == "cpp" {
        "c++17"
    } else {
        "c11"
    });
    compile
        .arg(source)
        .arg("-o")
        .arg(&program)
        .arg("-L")
        .arg(library_folder());
    succeed(compile.args([
        "-Wl,--as-needed",
        "-lhcroots",
        "-lmpfr",
        "-lgmp",
        "-lm",
        "-ldl",
        "-pthread",
    ]));
    if source.ends_with("host.c") {
        succeed(
            Command::new("localedef")
                .args(["-i", "de_DE", "-f", "ISO-8859-1"])
                .arg(folder.path().join("de_DE")),
        );
    }
    let run = |command: &mut Command| {
        succeed(
            command
                .env("LD_LIBRARY_PATH", library_folder())
                .env("LOCPATH", folder.path()),
        )
    };
    if valgrind {
        let suppressions = format!(
            "--suppressions={}",
            root().join("c_tests/valgrind.supp").display()
        );
        run(crate::patience::command("valgrind")
            .args([
                "-q",
                "--error-exitcode=9",
                "--leak-check=full",
                "--fair-sched=yes",
                &suppressions,
            ])
            .arg(&program));
    }
    run(&mut crate::patience::command(&program))
}

macro_rules! suites {
    ($($name:ident: $file:expr,)*) => {$(
        #[test]
        fn $name() {
            assert!(run_program(&root().join("c_tests").join($file), true).ends_with(" checks passed\n"));
        }
    )*};
}

suites! {
    c_solving: "solve.c",
    c_errors: "errors.c",
    c_evaluation: "evaluate.c",
    c_gmp: "gmp.c",
    c_hosts: "host.c",
    c_unloading: "unload.c",
    cpp_wrapper: "wrapper.cpp",
}

#[test]
fn the_examples_do_their_jobs() {
    let cases = [
        (
            "large_degree.c",
            "1000000 roots, each in its own proved disk",
        ),
        ("fir_zeros.c", "2000 zeros"),
        (
            "gauss_legendre.c",
            "0.9931285991850949247861223884713202782226471309016558961481841312179847176277537808394494024965722092",
        ),
        ("real_interval.c", "1.41421356237"),
        ("roots.cpp", "multiplicity 2"),
        ("tridiagonal.c", "1.0002442861187 +/-"),
    ];
    assert_eq!(
        std::fs::read_dir(root().join("examples"))
            .unwrap()
            .flatten()
            .filter(|file| file
                .path()
                .extension()
                .is_some_and(|e| e == "c" || e == "cpp"))
            .count(),
        cases.len()
    );
    for (file, expected) in cases {
        let output = run_program(&root().join("examples").join(file), false);
        assert!(output.contains(expected), "{file}: {output}");
    }
}

#[test]
fn the_headers_compile_beside_others() {
    let folder = tempfile::tempdir().unwrap();
    for (standard, file, others) in [
        ("c99", "a.c", "complex.h"),
        ("c11", "a.c", "complex.h"),
        ("c++17", "a.cpp", "hcroots.hpp"),
    ] {
        let others = [others, "stdbool.h", "mpfr.h", "mpc.h"];
        for headers in [
            vec!["hcroots.h"],
            [&others[..], &["hcroots.h", "hcroots_gmp.h"]].concat(),
            [&["hcroots_gmp.h"], &others[..]].concat(),
        ] {
            let source = folder.path().join(file);
            std::fs::write(
                &source,
                headers
                    .iter()
                    .map(|header| format!("#include <{header}>\n"))
                    .collect::<String>(),
            )
            .unwrap();
            succeed(compiler(standard).arg("-fsyntax-only").arg(source));
        }
    }
}

#[test]
fn the_committed_headers_are_current() {
    let core = cbindgen::Config::from_file(root().join("cbindgen.toml")).unwrap();
    let mut gmp = core.clone();
    gmp.include_guard = Some("HCROOTS_GMP_H".into());
    (gmp.sys_includes, gmp.includes) = (
        vec!["gmp.h".into(), "mpfr.h".into()],
        vec!["hcroots.h".into()],
    );
    gmp.export.include.clear();
    gmp.export.rename = [
        ("mpz_t", "__mpz_struct"),
        ("mpq_t", "__mpq_struct"),
        ("mpfr_t", "__mpfr_struct"),
    ]
    .map(|(a, b)| (a.into(), b.into()))
    .into();
    gmp.header = Some(
        "// hcroots with GMP and MPFR values. Generated by cbindgen from src/ffi/gmp.rs; do not edit.\n//\n\
         // The conventions of hcroots.h hold. An array is passed as its first element: for `mpz_t c[9]`, as c[0].\n\
         // Outputs must be initialised. Each keeps its precision, and radii and errors include the rounding to it."
            .into(),
    );
    for (config, source, header) in [
        (core, "src/ffi/mod.rs", "include/hcroots.h"),
        (gmp, "src/ffi/gmp.rs", "include/hcroots_gmp.h"),
    ] {
        let mut generated = Vec::new();
        cbindgen::Builder::new()
            .with_config(config)
            .with_src(root().join(source))
            .generate()
            .unwrap()
            .write(&mut generated);
        if std::env::var_os("UPDATE_HEADERS").is_some() {
            std::fs::write(root().join(header), &generated).unwrap();
        }
        assert!(
            std::fs::read(root().join(header)).unwrap() == generated,
            "{header} is stale; run `make header`"
        );
    }
}

/// Every declaration in the headers on a line of its own, and each enum value too.
fn declarations() -> BTreeSet<String> {
    let text = ["hcroots.h", "hcroots_gmp.h"]
        .map(|name| std::fs::read_to_string(root().join("include").join(name)).unwrap())
        .concat();
    let is_code = |line: &&str| !line.starts_with(['#', '/']) && !line.contains("extern \"C\"");
    let code = text
        .lines()
        .map(str::trim)
        .filter(is_code)
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ");
    let mut depth = 0;
    let statements = code.split_inclusive(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ';' && depth == 0
    });
    let lines = |statement: &str| match statement
        .trim()
        .strip_prefix("typedef enum")
        .and_then(|rest| rest.split(['{', '}']).nth(1))
    {
        Some(values) => values
            .split(',')
            .map(|value| value.trim().to_string())
            .filter(|value| !value.is_empty())
            .collect(),
        None => vec![statement.trim().to_string()],
    };
    statements.flat_map(lines).collect()
}

#[test]
fn nothing_released_has_changed_or_gone() {
    let declared = declarations();
    let list = std::fs::read_to_string(root().join("tests/released_abi.txt")).unwrap();
    let released: BTreeSet<String> = list.lines().map(String::from).collect();
    assert_eq!(
        released.difference(&declared).collect::<Vec<_>>(),
        [""; 0],
        "these released declarations are gone or changed"
    );
    let new: String = declared
        .difference(&released)
        .map(|line| format!("{line}\n"))
        .collect();
    assert!(
        new.is_empty(),
        "append these to tests/released_abi.txt:\n{new}"
    );
    let symbols = succeed(
        Command::new("nm")
            .args(["-D", "--defined-only", "--format=just-symbols"])
            .arg(library_folder().join("libhcroots.so")),
    );
    let functions = declared
        .iter()
        .filter(|line| !line.starts_with("typedef"))
        .filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
    assert_eq!(
        symbols.lines().collect::<BTreeSet<_>>(),
        functions.collect(),
        "the library exports exactly what the headers declare"
    );
}

#[test]
fn the_guarantee_names_only_functions_that_come_from_the_c_library() {
    let page = std::fs::read_to_string(root().join("docs/guarantee.md")).unwrap();
    let row = page
        .lines()
        .find(|line| line.starts_with("| The C library |"))
        .unwrap();
    let imports = succeed(
        Command::new("nm")
            .args(["-D", "--undefined-only"])
            .arg(library_folder().join("libhcroots.so")),
    );
    let named: Vec<_> = row.split('`').skip(1).step_by(2).collect();
    assert!(named.len() >= 5);
    for name in named {
        let merged = if ["sin", "cos"].contains(&name) {
            "sincos"
        } else {
            name
        };
        assert!(
            [name, merged]
                .iter()
                .any(|name| imports.contains(&format!(" {name}@"))),
            "{name} is linked in"
        );
    }
}
