# Installing and packaging. docs/install.md has the layout.
#   make install PREFIX=~/.local      DESTDIR stages it elsewhere; `make uninstall` takes the same
#   make dist                         build/pagelab-VERSION.tar.gz: the sources
#   make deb                          build/pagelab_VERSION_ARCHITECTURE.deb
#   make deb LABS=all                 for students, without those labs' solutions; `install` too

PREFIX ?= /usr/local
PACKAGE := $(PYTHON) -B scripts/package.py

# These reach the script in its environment, so that no character in a path needs quoting.
install uninstall: export PAGELAB_PREFIX = $(PREFIX)
install uninstall: export PAGELAB_DESTDIR = $(DESTDIR)
install deb: export PAGELAB_LABS = $(LABS)

.PHONY: install uninstall dist deb package-ready
install deb: package-ready
install uninstall dist deb:
	$(Q)$(PACKAGE) $@

package-ready:
	$(Q)scripts/setup.sh build
	$(Q)$(MAKE) -s $(EVERY_CORE) PROGRESS=$(MAKE_TERMERR) all debug-build \
		$(if $(wildcard build/web/index.html),web-build)
