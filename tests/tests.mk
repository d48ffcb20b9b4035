# Tests and linters. Each public target first installs what it lacks.
UNIT_SOURCES := $(sort $(wildcard tests/unit/test_*.c))
UNITS        := $(UNIT_SOURCES:%.c=$(BUILD)/%)
SUBSET       := $(BUILD)/tests/verify/subset_simulation
C_FILES      := $(sort $(shell find src tests scripts -name '*.[ch]'))
PYTEST        = WEAKLINK_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest -q -n $(JOBS) -p no:cacheprovider

.PHONY: units test test-paraview test-product test-sanitize lint lint-c format

units: $(UNITS)

$(UNITS): %: %.o $(BUILD)/libweaklink.a
	@$(LINK) $^ $(LIBS) -lcmocka -o $@

test:
	scripts/install-packages.sh build test
	$(MAKE) -j$(JOBS) all units
	$(PYTEST) tests/unit tests/runs $(PYTEST_FLAGS)

test-paraview:
	scripts/install-packages.sh build test paraview
	$(MAKE) -j$(JOBS) all
	$(PYTEST) tests/paraview

# The examples, the commands in the docs, and installing.
test-product:
	scripts/install-packages.sh build test paraview product
	$(MAKE) -j$(JOBS) all
	$(PYTEST) tests/product

# Jobs on a Slurm cluster that lasts as long as the tests. Needs root or sudo.
.PHONY: test-slurm
test-slurm:
	scripts/install-packages.sh build test slurm
	$(MAKE) -j$(JOBS) all
	WEAKLINK_BUILD=$(abspath $(BUILD)) tests/slurm/with-cluster.sh $(PYTHON) -B -m pytest -q -p no:cacheprovider tests/slurm

# Checks that take too long for `make test`.
.PHONY: verify
verify:
	scripts/install-packages.sh build test
	$(MAKE) -j$(JOBS) all $(SUBSET)
	$(PYTEST) tests/verify $(PYTEST_FLAGS)

$(SUBSET): %: %.o $(BUILD)/libweaklink.a
	@$(LINK) $^ $(LIBS) -o $@

.PHONY: robustness
robustness:
	scripts/install-packages.sh build test
	$(MAKE) -j$(JOBS) all
	WEAKLINK_BUILD=$(abspath $(BUILD)) $(PYTHON) tests/robustness.py

SANITIZE_FLAGS := -O2 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
# Long runs of code that smaller tests reach too.
LONG_FILES := capacity dam_messages elastic_cases failure_models fit_bounds fit_decks fit_random_field \
              hazard_integral invariance joint_meshes load_invariance locking multigrid orderings reference_curves \
              refine reports resume robustness_slice sections shared_work size_effect size_effect_random_field \
              softening softening_failure temperature water
TOO_LONG   := $(LONG_FILES:%=--ignore tests/runs/test_%.py) -k "not a_stop_and_a_kill"
test-sanitize:
	WEAKLINK_SANITIZED=1 $(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE_FLAGS)' PYTEST_FLAGS='$(TOO_LONG)' test

format:
	@clang-format -i $(C_FILES)

# Rewrites the end of docs/deck.md from the schema table.
.PHONY: reference
reference: all
	sed -i '/^## Reference/,$$d' docs/deck.md
	$(BUILD)/weaklink schema --markdown >> docs/deck.md

LINTED := $(patsubst %.c,$(BUILD)/lint/%.ok,$(filter %.c,$(C_FILES)))
lint-c: $(LINTED)

$(BUILD)/lint/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@$(COMPILE) -O1 -g0 -Werror -MMD -MP -MT $@ -MF $(@:.ok=.d) -S $< -o /dev/null
	@clang-tidy --quiet $< -- $(LANGUAGE) -Wcomma $(INCLUDES) 2>/dev/null
	@touch $@

lint:
	scripts/install-packages.sh build lint
	clang-format --dry-run --Werror $(C_FILES)
	scripts/check-layers.sh
	$(MAKE) -j$(JOBS) lint-c
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy scripts
	shellcheck .ci/run $(shell find scripts tests -name '*.sh')

-include $(UNITS:=.d) $(SUBSET).d $(LINTED:.ok=.d)
