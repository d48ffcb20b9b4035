# Installing, uninstalling and the source tarball.
TARGET  = $(DESTDIR)$(PREFIX)
SHARED  = $(sort $(shell find inputs meshes -type f ! -path '*.out/*'))
SCRIPTS = scripts/picture.py scripts/slurm-array.sh
MANUAL  = README.md $(filter-out docs/weaklink.1,$(sort $(shell find docs -type f)))
RELEASE = weaklink-$(VERSION)

.PHONY: install uninstall dist

install: all
	install -D $(BUILD)/weaklink "$(TARGET)/bin/weaklink"
	install -d "$(TARGET)/share/man/man1"
	sed -e 's|@VERSION@|$(VERSION)|' -e 's|@PREFIX@|$(PREFIX)|' docs/weaklink.1 > "$(TARGET)/share/man/man1/weaklink.1"
	chmod 644 "$(TARGET)/share/man/man1/weaklink.1"
	@set -e; for file in $(SHARED); do install -D -m 644 $$file "$(TARGET)/share/weaklink/$$file"; done
	@set -e; for file in $(SCRIPTS); do install -D $$file "$(TARGET)/share/weaklink/$$file"; done
	@set -e; for file in $(MANUAL); do install -D -m 644 $$file "$(TARGET)/share/doc/weaklink/$$file"; done
	@echo "The examples are in $(TARGET)/share/weaklink/inputs."

# Removes what was installed, file by file: a user's own files beside the examples stay.
uninstall:
	rm -f "$(TARGET)/bin/weaklink" "$(TARGET)/share/man/man1/weaklink.1"
	@for file in $(SHARED) $(SCRIPTS); do rm -f "$(TARGET)/share/weaklink/$$file"; done
	@for file in $(MANUAL); do rm -f "$(TARGET)/share/doc/weaklink/$$file"; done
	@for folder in "$(TARGET)/share/weaklink" "$(TARGET)/share/doc/weaklink"; do \
	  [ ! -d "$$folder" ] || find "$$folder" -depth -type d -empty -delete; \
	done

dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/$(RELEASE).tar.gz --transform 's|^|$(RELEASE)/|' --sort=name --owner=0 --group=0 \
	  --exclude='*.out' --exclude=__pycache__ \
	  Makefile README.md src meshes inputs tests scripts docs .ci .clang-format .clang-tidy .flake8 .gitignore
