# Plain `make` builds build/weaklink and installs nothing. docs/clusters.md lists the variables.
.DELETE_ON_ERROR:
.SUFFIXES:

VERSION := 0.1.0
BUILD   ?= build
PREFIX  ?= /usr/local
CFLAGS  ?= -O3 -g
# Vector code for this machine. Where login and compute nodes differ, name the compute nodes' processor instead.
ARCH_FLAGS ?= $(if $(filter x86_64,$(shell uname -m)),-march=native,-mcpu=native)
# Debian's Python packages belong to this interpreter, whichever one is on PATH.
PYTHON ?= /usr/bin/python3
JOBS   ?= $(shell nproc)
ifeq ($(origin CC),default)
CC := mpicc
endif

PKG_CONFIG_PATH := $(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(SLEPC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(PKG_CONFIG_PATH)
PKG_CONFIG := PKG_CONFIG_PATH='$(PKG_CONFIG_PATH)' pkg-config
first_package = $(firstword $(foreach name,$(1),$(shell $(PKG_CONFIG) --exists $(name) 2>/dev/null && echo $(name))) $(1))
PACKAGES := $(call first_package,slepc SLEPc) $(call first_package,petsc PETSc) \
            $(call first_package,hdf5-mpi hdf5-openmpi hdf5) yaml-0.1 jansson gsl
METIS_LIBS    ?= -lmetis
CHOLMOD_LIBS  ?= -lcholmod
CHOLMOD_FLAGS ?= -isystem /usr/include/suitesparse

INCLUDES := -Isrc $(CHOLMOD_FLAGS) $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags-only-I $(PACKAGES) 2>/dev/null))
LANGUAGE := -std=c11 -D_XOPEN_SOURCE=700 -DWL_VERSION='"$(VERSION)"' -fopenmp-simd -Wall -Wextra
COMPILE   = $(CC) $(LANGUAGE) -fno-math-errno -fno-trapping-math -ffp-contract=fast $(ARCH_FLAGS) $(CFLAGS) \
            $(INCLUDES) $(CPPFLAGS)
LIBRARY_PATHS := $(shell $(PKG_CONFIG) --libs-only-L $(PACKAGES) 2>/dev/null)
comma := ,
LIBS := $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(LIBRARY_PATHS)) \
        $(shell $(PKG_CONFIG) --libs $(PACKAGES) 2>/dev/null) $(CHOLMOD_LIBS) $(METIS_LIBS) -ldl -lm

SOURCES := $(sort $(shell find src -name '*.c'))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
MAIN    := $(BUILD)/src/cli/main.o

.PHONY: all clean demo libraries
all: $(BUILD)/weaklink

libraries:
	@$(PKG_CONFIG) --print-errors --exists $(PACKAGES) || \
	  { echo 'Libraries are missing: run `make demo` on Debian, or see docs/clusters.md.' >&2; exit 1; }

$(BUILD)/%.o: %.c | libraries
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/libweaklink.a: $(filter-out $(MAIN),$(OBJECTS))
	@rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/weaklink: $(MAIN) $(BUILD)/libweaklink.a
	@echo "LINK $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

clean:
	rm -rf $(BUILD)

demo:
	scripts/install-packages.sh build
	$(MAKE) -j$(JOBS) all
	$(BUILD)/weaklink run inputs/notched-beam.yaml --overwrite

include scripts/install.mk
include scripts/bench/bench.mk
include tests/tests.mk
include tests/fuzz/fuzz.mk

-include $(OBJECTS:.o=.d)
