fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Rust registers destructors with the host's threads. After `dlclose` they must still be there.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
