# A front end to CMake. `make help` lists the targets.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
DASIM := $(BUILD)/dasim
RECIPES := $(patsubst experiments/%.toml,%,$(wildcard experiments/*/*.toml))

# $(call build,TARGETS,CMAKE OPTIONS)
define build
	@cmake -S . -B $(BUILD) --log-level=WARNING $(2) $(CMAKE_FLAGS)
	@cmake --build $(BUILD) --parallel $(JOBS) --target $(1)
endef

export CMAKE_GENERATOR ?= $(if $(wildcard $(BUILD)/Makefile),Unix Makefiles,$(if $(shell command -v ninja),Ninja,Unix Makefiles))
MAKEFLAGS += --no-print-directory
.NOTPARALLEL:
.PHONY: all run test check check-quick references bench lint format docs clean help

all: ## Build build/dasim, installing nothing
	$(call build,dasim_program)

run: ## Install what is missing, build, and compare five filters on Lorenz-96
	@tools/setup.sh build
	@$(MAKE) all
	$(DASIM) lorenz96 benchmark --quick

test: ## Install what is missing, build, and run the tests
	@tools/setup.sh build test
	$(call build,all,-DDASIM_BUILD_TESTS=ON)
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error

check: check-quick ## Run every shipped recipe at both sizes against its references
	$(DASIM) run $(RECIPES:%=experiments/%.toml) --check --out $(BUILD)/check/full

check-quick: all ## The same at the quick size only
	$(DASIM) run $(RECIPES:%=experiments/%.toml) --check --out $(BUILD)/check/quick --quick

references: all ## Write reference_results/ anew; RECIPES=family/name picks some
	tools/write_references.sh $(DASIM) $(BUILD)/references $(RECIPES)

bench: ## Time the LETKF beside its textbook form
	$(call build,dasim_bench,-DDASIM_BUILD_BENCH=ON)
	$(BUILD)/dasim_bench

lint: ## Check the format and run clang-tidy and shellcheck
	@tools/setup.sh build test lint
	@cmake -S . -B $(BUILD) --log-level=WARNING -DDASIM_BUILD_TESTS=ON -DDASIM_BUILD_BENCH=ON $(CMAKE_FLAGS)
	tools/lint.sh $(BUILD) $(JOBS)

format: ## Format all C++
	find app lib tests tools -name '*.[ch]pp' -exec clang-format-19 -i {} +

docs: all ## Write the generated pages of docs/
	$(DASIM) describe --all > docs/options.md

clean: ## Remove the build folder
	rm -rf $(BUILD)

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  make %-24s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
