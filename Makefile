PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/python -m pip install --quiet
ABI3 := -Dpython.allow_limited_api=true
export PATH := $(BIN):$(PATH)

.PHONY: setup demo lint test docs plain sanitize clang fused aarch64 workflows symbols bench wheel

# An editable install: importing overhaul recompiles what changed.
$(VENV)/.built: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) --upgrade "pip>=25.1"
	$(PIP) --group build
	$(PIP) --no-build-isolation --editable .
	touch $@

$(VENV)/.installed: $(VENV)/.built
	$(PIP) --group dev
	touch $@

setup: $(VENV)/.installed

demo: $(VENV)/.built
	$(BIN)/overhaul plan examples/pumps.csv --preventive-cost 1200 --failure-cost 9000

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint _ext
	$(BIN)/mypy

# The tests run on up to four cores, on which OpenBLAS's own threads would only get in each other's way.
test: lint
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile $(ARGS)

workflows:
	actionlint

docs: $(VENV)/.built
	$(PIP) --group docs
	$(BIN)/mkdocs build --strict

# Another build of the core, $(1), with the Meson options $(2). It is installed under build/ and takes the place of
# the editable one, which the loader's variable turns off.
define variant
	$(BIN)/meson setup --reconfigure build/$(1) -Dpython.platlibdir=$(abspath build/$(1)-site) \
		-Dpython.purelibdir=$(abspath build/$(1)-site) $(2)
	$(BIN)/meson install --quiet -C build/$(1)
endef
use = MESONPY_EDITABLE_SKIP=$(subst $() ,:,$(wildcard $(abspath build)/cp*)) PYTHONPATH=$(abspath build/$(1)-site)
LEVEL := python -c "from overhaul._ext.laws import law; print(law.VECTOR_LEVEL)"

plain: setup
	$(call variant,plain,-Dvector=false $(ABI3))
	test $$($(call use,plain) $(LEVEL)) = plain
	$(call use,plain) pytest -q $(ARGS)

# Python itself leaks at exit, and the sanitizer's shadow memory defeats the tests that cap or measure memory.
# The limited API hides Python's structs, whose open-ended arrays the strict bounds check takes for overruns.
sanitize: setup
	$(call variant,sanitize,$(ABI3) -Dchecks=true -Db_sanitize=address$(comma)undefined -Db_lundef=false \
		-Ddebug=true -Doptimization=2)
	$(call use,sanitize) UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
		pytest -q -m "not memory" --capture=sys $(ARGS)
comma := ,

# The tests of the kernels and models, which is all that another compiler or processor can change.
KERNELS := $(addprefix tests/,laws numerics models service fitting cli/test_decimals.py)
SLOWER := $(addprefix tests/,embedding properties files/test_quick_paths.py)

clang: export CC = clang
clang: setup
	$(call variant,clang,$(ABI3))
	test $$($(call use,clang) $(LEVEL)) = $$($(LEVEL))
	$(call use,clang) pytest -q $(or $(ARGS),$(KERNELS) $(SLOWER))

# The arithmetic of macOS and Windows: a long double of 64 bits, and products fused with sums in all the code.
# The C library keeps its 80 bits, so none of its functions of a long double may be called.
fused: setup
	$(call variant,fused,$(ABI3) -Dvector=false -Dc_args="-mlong-double-64 -mavx2 -mfma")
	! nm -Du build/fused-site/overhaul/_ext/library.*so | grep -Ew '(c?(a?(sin|cos|tan)h?|exp|log|pow|sqrt|abs)|atan2|expm1|log1p|log2|fma|[lt]gamma|erfc?|strtold)l'
	$(call use,fused) pytest -q $(or $(ARGS),$(KERNELS) $(SLOWER))

ARM_PYTHON := build/aarch64-root/usr/bin/python
build/aarch64-root/.installed: .ci/aarch64-python | setup
	.ci/aarch64-python $(@D) numpy scipy pandas pytest hypothesis mpmath
	touch $@

# Emulation is some twenty times slower, so each test gets a sixth of its cases.
aarch64: setup build/aarch64-root/.installed
	$(call variant,aarch64,$(ABI3) --cross-file .ci/aarch64.ini)
	$(call use,aarch64) OPENBLAS_NUM_THREADS=1 $(ARM_PYTHON) -m pytest -q $(or $(ARGS),--every 6 $(KERNELS))

# The optimised core, with the lines of its source and with frame pointers, by which a profiler follows calls.
symbols: $(VENV)/.built
	$(call variant,symbols,-Ddebug=true -Dc_args=-fno-omit-frame-pointer)
	printf '#!/bin/sh\nexec env %s "$$@"\n' '$(call use,symbols) $(BIN)/python' > build/symbols-python
	chmod +x build/symbols-python
	@echo "Profile build/symbols-python SCRIPT, as docs/profiling.md shows."

# Some machines pin OpenBLAS to a slow kernel, which would flatter the ratios.
bench: setup
	$(PIP) --group bench
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OPENBLAS_NUM_THREADS=1 \
		pytest -q bench -o pythonpath=bench --benchmark-quiet \
		$(addprefix --save=,$(SAVE)) $(addprefix --compare=,$(COMPARE)) $(ARGS)

# The sdist holds what is committed. The wheel is built from it, and left in dist/.
wheel: setup
	$(PIP) --group wheel
	rm -rf dist build/wheel
	$(BIN)/python -m build --outdir build/wheel -Csetup-args=$(ABI3)
	$(BIN)/auditwheel repair --wheel-dir dist build/wheel/*.whl
	cp build/wheel/*.tar.gz dist
