#!/usr/bin/env bash
# Builds a new crate that depends on the packaged hcroots and on the latest rug, and passes a number between them.
# Usage: crate.sh WORK_FOLDER
set -euo pipefail
work=$1
# This builds the package once, which needs no optimiser.
CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo package -q --locked --allow-dirty --package hcroots --target-dir "$work/target"
rm -rf "$work/crate" && mkdir -p "$work"/crate/{src,hcroots}
cd "$work/crate"
tar -C hcroots --strip-components=1 -xmf "$work"/target/package/hcroots-*.crate

cat >Cargo.toml <<'END'
[package]
name = "newcomer"
edition = "2024"

[workspace]
exclude = ["hcroots"]

[dependencies]
hcroots = { path = "hcroots", default-features = false }
# Only to save the time of GMP's own tests.
gmp-mpfr-sys = { version = "*", features = ["c-no-tests"] }
END
cat >src/main.rs <<'END'
use rug::{Float, Integer};

fn main() -> hcroots::Result<()> {
    let f = hcroots::Polynomial::from_numbers([-2, 0, 1].map(|c| Integer::from(c).into()).to_vec())?;
    let roots = hcroots::solve(&f, &hcroots::Options::with_bits(500))?;
    let error = Float::with_val(600, 2).sqrt() - &roots.disks()[1].center().re;
    assert!(error.abs() << 499u32 < 1);
    println!("the crate solves");
    Ok(())
}
END
cargo add -q rug
cargo tree --depth 1
cargo run -q --target-dir "$work/crate-target"
