PREFIX ?= /usr/local
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))

.PHONY: build release demo check test test-build test-tools test-current-r test-install chaos differential document lint bench install dist

# Unoptimised, since that builds several times faster. Use it for everything but timing.
build:
	cargo build --locked --workspace

release:
	cargo build --locked --workspace --release

demo:
	scripts/setup demo
	$(MAKE) build
	EMBR_BINARY="$(TARGET)/debug/embr" scripts/demo

# A quick verdict, from the same build as `make test`: the format, the unit tests, and the cluster
# tests whose names have one of these. They are quick, and between them cross every layer.
CHECKED := layers:: api:: release:: r_suites::conformance_locally
check:
	scripts/setup test
	cargo fmt --all --check
	cargo test --locked --workspace --no-fail-fast --lib --bins --test real_r
	cargo test --locked --workspace --test cluster -- $(CHECKED)

test:
	scripts/setup test
	cargo test --locked --workspace --no-fail-fast
	$(MAKE) test-current-r

# The two things that a first `make test` waits for. They can be made side by side.
test-build:
	cargo test --locked --workspace --no-run

test-tools:
	scripts/setup test
	scripts/current-r
	tests/services/cassandra fetch
	tests/services/hdfs fetch
	tests/services/hive-metastore fetch
	tests/services/s3 fetch
	tests/services/yarn fetch

# The R suites again, on Debian 13's R and packages. Each runs locally or on workers, not both.
test-current-r:
	scripts/setup test
	cargo test --locked --workspace --test cluster \
		--config 'target."cfg(unix)".runner = ["$(CURDIR)/scripts/current-r"]' \
		-- r_suites:: r_help:: --skip r_functions_locally --skip conformance_on_two_workers

test-install:
	scripts/setup demo
	scripts/test-install "$(TARGET)"

chaos:
	scripts/setup test
	CHAOS_RUNS=50 cargo test --locked --workspace --test cluster -- chaos:: --nocapture

# Generates queries, asks Spark, and compares. Another SEED gives other queries.
QUERIES ?= 20000
SEED ?= 1
differential:
	scripts/setup differential
	test -d "$(TARGET)/oracle" || python3 -m venv "$(TARGET)/oracle"
	"$(TARGET)/oracle/bin/pip" install --quiet 'pyspark==3.5.*'
	"$(TARGET)/oracle/bin/python" tests/differential/record.py "$(TARGET)/differential.jsonl" $(QUERIES) $(SEED)
	DIFFERENTIAL_FILE="$(TARGET)/differential.jsonl" \
		cargo test --locked --workspace --profile long-tests --test cluster -- differential:: --nocapture

# The help pages and NAMESPACE files of the R packages, from the comments beside their functions.
document:
	scripts/setup document
	scripts/document

lint:
	scripts/setup lint
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	Rscript -e 'lints <- lintr::lint_dir(); print(lints); quit(status = length(lints) > 0)'
	scripts/document --check
	shellcheck -x sbin/*.sh scripts/* .ci/run tests/release/record
	mypy --strict --ignore-missing-imports --cache-dir "$(TARGET)/mypy" sql/tests/*.py benches/*.py
	mypy --strict --ignore-missing-imports --cache-dir "$(TARGET)/mypy" tests/differential/*.py
	tsc --allowJs --checkJs --noEmit --strict --target es2022 --lib es2022,dom,dom.iterable web-ui/assets/embr.js

# ONLY=PATTERN picks benchmarks by name.
bench:
	scripts/setup bench
	cargo build --locked --workspace --release --bins --example bench_analyze --example bench_master
	test -d "$(TARGET)/peers" || python3 -m venv "$(TARGET)/peers"
	"$(TARGET)/peers/bin/pip" install --quiet --requirement benches/requirements.txt
	"$(TARGET)/peers/bin/python" benches/run.py "$(TARGET)/release" "$(TARGET)/bench" "$(ONLY)"

install: release
	scripts/stage "$(TARGET)/release/embr" "$(DESTDIR)$(PREFIX)"

dist: release
	scripts/dist "$(TARGET)/release/embr" "$(TARGET)/dist"
