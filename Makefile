# run, test      set up the machine, then solve a large polynomial from C, or run every test
# install, uninstall          with PREFIX and DESTDIR
# dist, wheel    an archive and the Python package, for other machines too
# local-dist, local-wheel     the same from the ordinary build, for machines like this one
# lint, header   the linters; the generated headers
# bench, bench-quick          hcroots beside its peers
# cliffs         every form, with every kind of hard root, under every request
# soak, overflow-check, audit, fuzz, drop-in-check, mpi-check, platform-check    the long checks
#
# GMP=own builds copies of GMP and MPFR even if the system's are new enough.

PREFIX ?= /usr/local
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
OUTPUT ?= $(TARGET)
RELEASE := $(TARGET)/release
STAGE := $(TARGET)/stage
VENV := $(TARGET)/venv
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE := hcroots-$(VERSION)-$(shell uname -m)-$(shell uname -s | tr A-Z a-z)
# The shell expands this, after the system's packages are installed.
FEATURES := $$(scripts/gmp.sh features)
SUITE := cargo test --release --locked $(FEATURES) --test suite
PORTABLE := packaging/portable.sh $(TARGET)/portable $(MAKE) --no-print-directory OUTPUT=$(TARGET)
# GNU's tar and that of macOS spell it differently.
AS_ROOT = $(if $(findstring GNU,$(shell tar --version)),--owner=0 --group=0,--uid 0 --gid 0)
SOAK_COUNT ?= 100000
FUZZ_SECONDS ?= 900
MPI_DEGREE ?= 20000

.PHONY: build run test lint header stage install uninstall dist bench bench-quick cliffs soak overflow-check audit fuzz drop-in-check wheel mpi-check local-dist local-wheel platform-check

build:
	@scripts/setup.sh build
	cargo build --release --locked --workspace $(FEATURES)

run: build
	$(CC) -O2 -Wall -Wextra -Werror -Iinclude examples/large_degree.c -L$(RELEASE) -Wl,-rpath,$(RELEASE) -lhcroots -o $(TARGET)/large_degree
	$(TARGET)/large_degree

test:
	@scripts/setup.sh test
	@scripts/setup.sh python
	cargo test --release --locked --workspace $(FEATURES)
	tests/installed.sh

lint: $(VENV)/lint
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked $(FEATURES) -- -D warnings
	python3 scripts/audit.py
	python3 scripts/notices.py --check
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy --strict --ignore-missing-imports benches scripts examples platforms python/hcroots python/build_library.py

header:
	UPDATE_HEADERS=1 $(SUITE) the_committed_headers_are_current

# Root often has no Rust of its own, so `make build && sudo make install` uses what is built.
stage:
	@if command -v cargo >/dev/null || ! test -e $(RELEASE)/libhcroots_mps.a; then $(MAKE) --no-print-directory build; fi
	packaging/stage.sh $(RELEASE) $(STAGE) $(VERSION)

install: stage
	mkdir -p "$(DESTDIR)$(PREFIX)"
	@# A library that is in use must be replaced, and not overwritten.
	(cd $(STAGE) && find . ! -type d) | (cd "$(DESTDIR)$(PREFIX)" && xargs rm -f)
	cp -RP $(STAGE)/. "$(DESTDIR)$(PREFIX)/"
	@test -n "$(DESTDIR)" || test "$(PREFIX)" != /usr/local || ldconfig 2>/dev/null || true

uninstall:
	cd "$(DESTDIR)$(PREFIX)" && rm -rf bin/hcroots bin/hcroots.exe bin/hcroots.dll include/hcroots.h include/hcroots_gmp.h include/hcroots.hpp \
		lib/libhcroots.* lib/pkgconfig/hcroots.pc lib/cmake/hcroots lib/hcroots share/hcroots share/doc/hcroots

dist wheel:
	@scripts/setup.sh build
	@$(PORTABLE) local-$@

local-dist: stage
	rm -rf $(TARGET)/$(ARCHIVE) && cp -RP $(STAGE) $(TARGET)/$(ARCHIVE)
	tar -C $(TARGET) $(AS_ROOT) -czf $(OUTPUT)/$(ARCHIVE).tar.gz $(ARCHIVE)
	@rm -rf $(TARGET)/$(ARCHIVE)
	@echo $(OUTPUT)/$(ARCHIVE).tar.gz

local-wheel: build $(VENV)/wheel
	rm -rf $(OUTPUT)/wheels
	$(VENV)/bin/pip wheel -q --no-deps --no-build-isolation --wheel-dir $(OUTPUT)/wheels .

bench bench-quick: local-wheel $(VENV)/bench
	@scripts/setup.sh bench
	$(VENV)/bin/pip install -q --force-reinstall --no-deps $(TARGET)/wheels/*.whl
	$(VENV)/bin/python benches/compare.py --release $(RELEASE) $(if $(filter bench,$@),--docs docs,--quick)

cliffs: local-wheel $(VENV)/cliffs
	$(VENV)/bin/pip install -q --force-reinstall --no-deps $(TARGET)/wheels/*.whl
	$(VENV)/bin/python benches/cliffs.py

soak:
	SOAK_COUNT=$(SOAK_COUNT) $(SUITE) soak -- --nocapture

overflow-check:
	CARGO_PROFILE_RELEASE_OVERFLOW_CHECKS=true cargo test --release --locked --workspace $(FEATURES) --target-dir $(TARGET)/overflow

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

platform-check:
	@scripts/setup.sh platforms
	platforms/check.sh $(TARGET)/platforms $(SYSTEMS)

PACKAGES_lint := ruff==0.14.* mypy==1.* numpy hatchling
PACKAGES_wheel := hatchling
PACKAGES_cliffs := numpy mpmath
PACKAGES_bench := numpy scipy mpmath python-flint finufft chebfun matplotlib

$(VENV)/%: Makefile
	@scripts/setup.sh python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q $(foreach package,$(PACKAGES_$*),'$(package)')
	touch $@
