CARGO ?= cargo
RELEASE := target/release

BUILD_PACKAGES := gcc libc6-dev libssl-dev pkg-config openssl
LINT_PACKAGES := shellcheck python3-venv
DEMO_PACKAGES := curl nginx
TEST_PACKAGES := libengine-gost-openssl python3

# What `make test-peers` needs besides.
PEER_PACKAGES := $(DEMO_PACKAGES) gnutls-bin libbcpkix-java default-jdk-headless stunnel4 php-cli \
	valgrind dpkg-dev groff-base osslsigncode python3-venv
# For the tokens: SoftHSM's source and what builds it, and the strict token.
PEER_PACKAGES += bsdutils debian-archive-keyring g++ libbotan-2-dev libgcrypt20-dev libp11-kit-dev
SANTUARIO_PACKAGES := libxml-security-java libbcpkix-java default-jdk-headless
PEER_PACKAGES += $(SANTUARIO_PACKAGES)

PYTHON_TOOLS := target/tools/python/bin

export PATH := $(PATH):/usr/sbin:$(CURDIR)/target/tools/usr/sbin

.PHONY: all demo test peer-tools test-peers test-released lint-tools lint audit check-release

all:
	@scripts/need-packages $(BUILD_PACKAGES)
	$(CARGO) build --release
	@ln -sf libgostrs.so $(RELEASE)/gostrs.so

demo: all
	@scripts/need-packages $(DEMO_PACKAGES)
	@scripts/demo

# A test belongs to `test-peers` if its name has `peers::`. `TESTS=cms` selects tests of `test` by name.
test: all
	@scripts/need-packages $(TEST_PACKAGES)
	$(CARGO) test --no-fail-fast -- --skip peers:: $(TESTS)

peer-tools:
	@scripts/need-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(PEER_PACKAGES)
	@scripts/need-python tests/requirements.txt
	@scripts/get-softhsm

test-peers: all peer-tools
	$(CARGO) test --no-fail-fast --tests -- peers::

# The tests of each release, against today's build, but for those that `test` and `test-peers`
# repeat. `EVERY=1` runs those too, and `TESTS=cms` selects tests by name.
RELEASES := $(basename $(notdir $(wildcard tests/released/*.txt)))
test-released: all peer-tools
	@scripts/need-packages git
	python3 -B tests/released/test_repeated.py
	@set -e; for release in $(RELEASES); do CARGO='$(CARGO)' tests/released/run $$release $(TESTS); done

lint-tools:
	@scripts/need-packages $(BUILD_PACKAGES) $(LINT_PACKAGES)
	@scripts/need-python scripts/requirements.txt

lint: lint-tools
	$(CARGO) fmt --all --check
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	git grep -lE '^#!.*\b(ba)?sh$$' | xargs shellcheck -x
	git ls-files '*.py' | xargs $(PYTHON_TOOLS)/ruff check
	git ls-files '*.py' | xargs $(PYTHON_TOOLS)/ruff format --check
	git ls-files '*.py' | grep -vE '(^|/)tests/' | xargs $(PYTHON_TOOLS)/mypy --strict --cache-dir target/mypy
	python3 -B scripts/import_cycles.py documents/src cli/src
	$(CARGO) clippy --all-targets -- -D warnings
	CARGO='$(CARGO)' scripts/licences --check

# What is too slow for .ci/run, which a release must pass as well.
check-release: export CI := true
check-release:
	$(MAKE) test-released EVERY=1
	$(MAKE) test-hosts lint-host-4.0
	$(MAKE) test-recipes test-install test-packages
	$(MAKE) test-arm64 ct-arm64
	$(MAKE) test-avx512 ct-avx512
	$(MAKE) fuzz FUZZ_SECONDS=30

# Needs cargo-audit, and a way to RustSec's database.
audit:
	$(CARGO) audit

include benches/bench.mk
include packaging/install.mk
include tests/ct/ct.mk
include tests/arm64/arm64.mk
include tests/avx512/avx512.mk
include tests/hosts.mk
include tests/recipes.mk
include fuzz/fuzz.mk
