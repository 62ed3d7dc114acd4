# A front end to CMake. `make help` lists the targets.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
RESULTS ?= results
PREFIX ?= /usr/local
FUZZ_SECONDS ?= 60
# The system's, since that is the one for which the set-up installs NumPy.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
WITH_PYTHON = -DDASIM_BUILD_PYTHON=ON -DPython_EXECUTABLE="$$(command -v $(PYTHON))"
FOLDER = $(BUILD)
DASIM := $(BUILD)/dasim
RECIPES := $(patsubst experiments/%.toml,%,$(wildcard experiments/*/*.toml))

# $(call build,TARGETS,CMAKE OPTIONS)
define build
	@cmake -S . -B $(FOLDER) --log-level=WARNING $(2) $(CMAKE_FLAGS)
	@cmake --build $(FOLDER) --parallel $(JOBS) --target $(1)
endef

export CMAKE_GENERATOR ?= $(if $(wildcard $(BUILD)/Makefile),Unix Makefiles,$(if $(shell command -v ninja),Ninja,Unix Makefiles))
MAKEFLAGS += --no-print-directory
.NOTPARALLEL:
.PHONY: all run test figures reproduce check check-quick references retune bench bench-scale bench-files winds lint format docs
.PHONY: python bench-python install package check-release sanitize sanitize-threads fuzzer fuzz clean help tools
.SECONDARY:

all: ## Build build/dasim, installing nothing
	$(call build,dasim_program)

# Its time stamp moves only when the build changed it.
$(DASIM): all ;

tools:
	@tools/setup.sh build

run: tools all ## Install what is missing, build, and compare five filters on Lorenz-96
	$(DASIM) lorenz96 benchmark --quick

python: ## Install what is missing, and build the Python module into build/python
	@tools/setup.sh build python
	$(call build,dasim_python,$(WITH_PYTHON))

test: ## Install what is missing, build, and run the tests
	@tools/setup.sh build test python winds
	$(call build,all,-DDASIM_BUILD_TESTS=ON $(WITH_PYTHON))
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error

install: all ## Install the program, library and recipes; honours PREFIX and DESTDIR
	DESTDIR="$(DESTDIR)" cmake --install $(BUILD) --prefix "$(PREFIX)"

package: ## Build a .deb of the working tree and a source archive of the last commit
	@tools/setup.sh build package
	$(call build,dasim_program)
	cd $(BUILD) && cpack
	name=dasim-$$($(DASIM) --version | cut -d ' ' -f 2) && git archive --prefix=$$name/ --output=$(BUILD)/$$name.tar.gz HEAD

check-release: package ## Install and run the package, the archive, a fetching project and the Python module
	@tools/setup.sh python
	tools/package/check.sh $(BUILD)

# The flags are in the environment, so that they also reach the programs that the tests build.
INSTRUMENTED := sanitize sanitize-threads fuzzer
$(INSTRUMENTED): export CXX = clang++-19
$(INSTRUMENTED): export CXXFLAGS = -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=$(SANITIZERS) -fno-sanitize-recover=all
$(INSTRUMENTED): override CMAKE_FLAGS += -DCMAKE_BUILD_TYPE=None -DDASIM_WITH_MPI=OFF
$(INSTRUMENTED): FOLDER = $(BUILD)/$@
sanitize: SANITIZERS = address,undefined
fuzzer: SANITIZERS = address,undefined,fuzzer-no-link
sanitize: export ASAN_OPTIONS = detect_leaks=1
sanitize fuzz: export LSAN_OPTIONS = suppressions=$(CURDIR)/tools/leaks.supp:print_suppressions=0
sanitize-threads: SANITIZERS = thread
sanitize-threads: export TSAN_OPTIONS = halt_on_error=1:ignore_noninstrumented_modules=1
# Archer tells the sanitizer how OpenMP orders its threads.
sanitize-threads: export OMP_TOOL_LIBRARIES = $(shell clang++-19 -print-file-name=libarcher.so)

sanitize: ## Run the tests under Clang's address and undefined-behaviour sanitizers
sanitize-threads: ## Run the tests under Clang's thread sanitizer
sanitize sanitize-threads:
	@tools/setup.sh build test winds sanitize
	$(call build,all,-DDASIM_BUILD_TESTS=ON)
	ctest --test-dir $(FOLDER) --parallel $(JOBS) --output-on-failure --timeout 7200

fuzzer:
	@tools/setup.sh build test sanitize
	$(call build,dasim_fuzz,-DDASIM_BUILD_FUZZER=ON)

fuzz: fuzzer ## Fuzz each reader, or those in READERS, for FUZZ_SECONDS
	$(call build,dasim_tests,-DDASIM_BUILD_TESTS=ON)
	tools/fuzz/run.sh $(BUILD)/fuzzer $(BUILD)/dasim_tests $(FUZZ_SECONDS) $(READERS)

figures: tools $(RECIPES:%=$(RESULTS)/%/index.html) ## Run what is out of date, and draw every figure

reproduce: figures ## The same, then check the results against the references
	$(DASIM) check $(RESULTS)

$(RESULTS)/%/summary.csv: experiments/%.toml $(wildcard experiments/*/*.csv) $(DASIM)
	$(DASIM) run $< --out $(@D)

$(RESULTS)/%/index.html: $(RESULTS)/%/summary.csv
	@[ $@ -nt $< ] || $(DASIM) report $(@D)

define paper_rule
PAPER_HELP += '$1' '$2'
.PHONY: $1
$1: tools $(3:%=$(RESULTS)/%/index.html)
endef

define figure_rule
PAPER_HELP += '$1' '  $(RESULTS)/$2/figures/$3'
.PHONY: $1
$1: tools $(RESULTS)/$2/figures/$3
$(RESULTS)/$2/figures/$3: $(RESULTS)/$2/summary.csv
	@[ $$@ -nt $$< ] || $(DASIM) report $(RESULTS)/$2
figures $(firstword $(subst -, ,$1)): $1
endef

paper = $(eval $(paper_rule))
figure = $(eval $(figure_rule))
include experiments/papers.mk

winds: tools all ## Analyze and cycle real winds, with a program of one's own as the model
	@tools/setup.sh winds
	mkdir -p $(RESULTS)/winds && cp tools/examples/winds/* $(RESULTS)/winds
	cd $(RESULTS)/winds && ./prepare.py
	$(DASIM) analyze --ensemble $(RESULTS)/winds/archive.nc --observations $(RESULTS)/winds/observations/1992-12.csv \
	  --method letkf --set 'localization={tune=[300,8000]}' --report $(RESULTS)/winds/analysis.html --out $(RESULTS)/winds/analysis.nc
	$(DASIM) run $(RESULTS)/winds/winds.toml --out $(RESULTS)/winds/cycled

check: check-quick ## Run every shipped recipe at both sizes against its references
	$(DASIM) run $(RECIPES:%=experiments/%.toml) --check --out $(BUILD)/check/full

check-quick: all ## The same at the quick size only
	$(DASIM) run $(RECIPES:%=experiments/%.toml) --check --out $(BUILD)/check/quick --quick

references: all ## Write reference_results/ anew; RECIPES=family/name picks some
	tools/write_references.sh $(DASIM) $(BUILD)/references $(RECIPES)

retune: all ## Derive the tuned values of the shipped recipes anew
	tools/retune.sh $(DASIM) $(BUILD)/retune $(RECIPES)

bench: ## Time cycles, gradients and kernels, each beside a yardstick
	$(call build,dasim_bench,-DDASIM_BUILD_BENCH=ON)
	$(BUILD)/dasim_bench

bench-scale: all ## Time and memory against the number of variables and of threads
	@tools/setup.sh bench
	tools/bench/scale.sh $(DASIM)

bench-files: all ## Time and memory of analyses of large files; see tools/bench/files.sh for more cases
	@tools/setup.sh bench
	tools/bench/files.sh $(DASIM) $(BUILD)

bench-python: python ## Time cycles with a NumPy model, beside its steps and the built-in cycle
	PYTHONPATH=$(BUILD)/python $(PYTHON) tools/bench/numpy_model.py

lint: ## Check the format, and run the linters and the type checker
	@tools/setup.sh build test python lint
	@cmake -S . -B $(BUILD) --log-level=WARNING -DDASIM_BUILD_TESTS=ON -DDASIM_BUILD_BENCH=ON $(WITH_PYTHON) $(CMAKE_FLAGS)
	tools/lint.sh $(BUILD) $(JOBS)

format: ## Format all C++
	find app lib tests tools -regex '.*\.[ch]\(pp\)?' -exec clang-format-19 -i {} +

docs: all ## Write the generated parts of the docs
	$(call build,dasim_verdicts,-DDASIM_BUILD_TESTS=ON)
	$(BUILD)/dasim_verdicts --write README.md docs/*.md docs/papers/*.md
	$(DASIM) describe --all > docs/options.md

docs/images/sung-figure-1.png: $(RESULTS)/lorenz96/sung-ensemble-size/figures/figure-1.png
	cp $< $@

docs/images/king-map.png: $(RESULTS)/kdv-cycle/map/figures/map.png
	cp $< $@

clean: ## Remove the build folder
	rm -rf $(BUILD)

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  make %-24s %s\n", $$1, $$2 }' Makefile
	@echo; printf '  make %-24s %s\n' $(PAPER_HELP)
