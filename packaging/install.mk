.PHONY: built install uninstall deb rpm test-install test-packages

# The scripts get each path as it was typed, and neither make nor a shell reads it as code.
unexport PREFIX DESTDIR DEBDIR RPMDIR MAINTAINER
install uninstall: export GOSTRS_PREFIX := $(value PREFIX)
install uninstall: export GOSTRS_DESTDIR := $(value DESTDIR)
deb: export GOSTRS_DEBDIR := $(value DEBDIR)
rpm: export GOSTRS_RPMDIR := $(value RPMDIR)
deb rpm: export GOSTRS_MAINTAINER := $(value MAINTAINER)

# Under sudo there is often no cargo, and then what `make` has built is used.
built: $(if $(shell command -v $(CARGO)),all)

install: built
	@packaging/install

uninstall:
	@packaging/install --undo

deb: built
	@scripts/need-packages dpkg-dev
	@packaging/make-deb

rpm: built
	@scripts/need-packages rpm
	@packaging/make-rpm

# Builds a fresh clone, which is why it is left to `make check-release`.
test-install:
	@scripts/need-packages $(BUILD_PACKAGES) git
	$(CARGO) test --test openssl -- --ignored install::

# Checks both packages. In new Debian roots, follows the README, and upgrades and removes the deb.
test-packages: deb rpm
	@scripts/need-packages lintian rpmlint debootstrap debian-archive-keyring git \
		libengine-gost-openssl python3
	CARGO='$(CARGO)' tests/packages/run
