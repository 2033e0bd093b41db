.PHONY: built install uninstall deb test-install

# The scripts get each path as it was typed, and neither make nor a shell reads it as code.
unexport PREFIX DESTDIR DEBDIR
install uninstall: export GOSTRS_PREFIX := $(value PREFIX)
install uninstall: export GOSTRS_DESTDIR := $(value DESTDIR)
deb: export GOSTRS_DEBDIR := $(value DEBDIR)

# Under sudo there is often no cargo, and then what `make` has built is used.
built: $(if $(shell command -v $(CARGO)),all)

install: built
	@packaging/install

uninstall:
	@packaging/install --undo

deb: built
	@scripts/need-packages dpkg-dev
	@packaging/make-deb

# Builds a fresh clone, which is why it is not part of `make test`.
test-install:
	@scripts/need-packages $(BUILD_PACKAGES) git
	$(CARGO) test --test openssl -- --ignored install::
