# run, test      set up the machine, then solve a large polynomial from C, or run every test
# install, uninstall, dist    with PREFIX and DESTDIR
# wheel          the Python package, in target/wheels
# lint, header   the linters; the generated headers
# bench, bench-quick          hcroots beside its peers
# cliffs         every form, with every kind of hard root, under every request
# soak, overflow-check, audit, fuzz, drop-in-check, mpi-check    the long checks

PREFIX ?= /usr/local
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
RELEASE := $(TARGET)/release
STAGE := $(TARGET)/stage
VENV := $(TARGET)/venv
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE := hcroots-$(VERSION)-$(shell uname -m)-linux
SUITE := cargo test --release --locked --test suite
SOAK_COUNT ?= 100000
FUZZ_SECONDS ?= 900
MPI_DEGREE ?= 20000

.PHONY: build run test lint header stage install uninstall dist bench bench-quick cliffs soak overflow-check audit fuzz drop-in-check wheel mpi-check

build:
	@scripts/setup.sh build
	cargo build --release --locked --workspace

run: build
	$(CC) -O2 -Wall -Wextra -Werror -Iinclude examples/large_degree.c -L$(RELEASE) -Wl,-rpath,$(RELEASE) -lhcroots -o $(TARGET)/large_degree
	$(TARGET)/large_degree

test:
	@scripts/setup.sh test
	@scripts/setup.sh python
	cargo test --release --locked --workspace
	tests/installed.sh

lint: $(VENV)/lint
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	python3 scripts/audit.py
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy --strict --ignore-missing-imports benches scripts examples python/hcroots python/build_library.py

header:
	UPDATE_HEADERS=1 $(SUITE) the_committed_headers_are_current

# Root often has no Rust of its own, so `make build && sudo make install` uses what is built.
stage:
	@if command -v cargo >/dev/null || ! test -e $(RELEASE)/libhcroots_mps.a; then $(MAKE) --no-print-directory build; fi
	packaging/stage.sh $(RELEASE) $(STAGE) $(VERSION)

install: stage
	mkdir -p "$(DESTDIR)$(PREFIX)"
	cp -RP --remove-destination $(STAGE)/. "$(DESTDIR)$(PREFIX)/"
	@test -n "$(DESTDIR)" || test "$(PREFIX)" != /usr/local || ldconfig 2>/dev/null || true

uninstall:
	cd "$(DESTDIR)$(PREFIX)" && rm -rf bin/hcroots include/hcroots.h include/hcroots_gmp.h include/hcroots.hpp \
		lib/libhcroots.a lib/libhcroots.so* lib/pkgconfig/hcroots.pc lib/cmake/hcroots lib/hcroots share/hcroots share/doc/hcroots

dist: stage
	tar -C $(TARGET) --owner=0 --group=0 --transform 's,^stage,$(ARCHIVE),' -czf $(TARGET)/$(ARCHIVE).tar.gz stage
	@echo $(TARGET)/$(ARCHIVE).tar.gz

wheel: build $(VENV)/wheel
	rm -rf $(TARGET)/wheels
	$(VENV)/bin/pip wheel -q --no-deps --no-build-isolation --wheel-dir $(TARGET)/wheels .

bench bench-quick: wheel $(VENV)/bench
	@scripts/setup.sh bench
	$(VENV)/bin/pip install -q --force-reinstall --no-deps $(TARGET)/wheels/*.whl
	$(VENV)/bin/python benches/compare.py --release $(RELEASE) $(if $(filter bench,$@),--docs docs,--quick)

cliffs: wheel $(VENV)/cliffs
	$(VENV)/bin/pip install -q --force-reinstall --no-deps $(TARGET)/wheels/*.whl
	$(VENV)/bin/python benches/cliffs.py

soak:
	SOAK_COUNT=$(SOAK_COUNT) $(SUITE) soak -- --nocapture

overflow-check:
	CARGO_PROFILE_RELEASE_OVERFLOW_CHECKS=true cargo test --release --locked --workspace --target-dir $(TARGET)/overflow

audit:
	python3 scripts/audit.py $(TARGET)/audit

fuzz:
	fuzz/run.sh $(TARGET)/fuzz $(FUZZ_SECONDS)

drop-in-check: stage
	@scripts/setup.sh drop-in
	compat/tests/run.sh $(STAGE) --beside-mpsolve

mpi-check: build
	@scripts/setup.sh mpi
	mpicc -O2 -Wall -Wextra -Werror -Iinclude examples/mpi/sectors.c -L$(RELEASE) -Wl,-rpath,$(RELEASE) -lhcroots -lm -o $(TARGET)/sectors
	python3 examples/mpi/check.py $(TARGET)/sectors $(MPI_DEGREE)

PACKAGES_lint := ruff==0.14.* mypy==1.* numpy hatchling
PACKAGES_wheel := hatchling
PACKAGES_cliffs := numpy mpmath
PACKAGES_bench := numpy scipy mpmath python-flint finufft chebfun matplotlib

$(VENV)/%: Makefile
	@scripts/setup.sh python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q $(foreach package,$(PACKAGES_$*),'$(package)')
	touch $@
