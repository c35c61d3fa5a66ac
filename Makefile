GO ?= go
PYTHON ?= python3
VERSION := $(shell scripts/version)
FUZZTIME ?= 3m
TARGETS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
# Go 1.26 builds kmd too, but cannot assemble the kernels for arm64. Go fetches this toolchain if it is another.
RELEASE_GO := GOTOOLCHAIN=go1.27.3
GOLANGCI := .cache/bin/golangci-lint
ACTIONLINT := .cache/bin/actionlint

.PHONY: build lib extension test test-go test-c test-python test-wheel test-arm64 test-numa test-windows lint generate fuzz soak bench wheel wheel-arm64 wheel-windows archives dist clean

build:
	CGO_ENABLED=0 $(GO) build -o bin/kmd ./cmd/kmd

lib:
	$(GO) build -buildmode=c-shared -o bin/libkmd.so ./cmd/libkmd
	rm bin/libkmd.h && cp cmd/libkmd/kmd.h bin/

# Builds the Python package where it lies, for its tests and benchmarks.
extension:
	cd client/python && $(PYTHON) setup.py -q build_ext --inplace

# Python goes first, as the manual's examples would use an extension that an earlier build has left.
test: test-python test-go

test-go:
	$(GO) test ./...

test-python: build
	@if $(PYTHON) -c 'import numpy, scipy, lap, ot, pandas, pytest, setuptools, distributed, joblib' 2>/dev/null; then \
		$(MAKE) -s extension && \
		PATH="$(CURDIR)/bin:$$PATH" PYTHONPATH="$(CURDIR)/client/python/src" $(PYTHON) -m pytest -q -rs client/python/tests; \
	else \
		echo "Skipping the Python client's tests: pip install -r client/python/requirements-test.txt"; test -z "$$KMD_REQUIRE_PYTHON"; \
	fi

test-c: lib
	$(CC) -Wall -Wextra -Werror examples/assign.c -Ibin -Lbin -lkmd -Wl,-rpath,"$(CURDIR)/bin" -o bin/assign
	test "$$(bin/assign | tr '\n' ';')" = 'row 0 takes column 1;row 1 takes column 0;3 pairs total 18, proven;'
	$(CC) -Wall -Wextra -Werror cmd/libkmd/testdata/masses.c -Ibin -Lbin -lkmd -Wl,-rpath,"$(CURDIR)/bin" -o bin/masses
	bin/masses

test-wheel:
	scripts/test-wheel

test-arm64:
	$(RELEASE_GO) scripts/test-arm64

test-windows:
	scripts/test-windows

test-numa:
	scripts/test-numa

$(GOLANGCI):
	GOBIN="$(CURDIR)/.cache/bin" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

$(ACTIONLINT):
	GOBIN="$(CURDIR)/.cache/bin" $(GO) install github.com/rhysd/actionlint/cmd/actionlint@v1.7.12

lint: $(GOLANGCI) $(ACTIONLINT)
	@unformatted=$$(gofmt -l $$(git ls-files -co --exclude-standard '*.go')); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GOLANGCI) run ./...
	cd kernel/asm/gen && ../../../$(GOLANGCI) run ./...
	$(ACTIONLINT) .github/workflows/*.yml
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check bench client
	$(PYTHON) -m mypy --strict client/python/src
	$(PYTHON) -m mypy --strict --platform win32 --exclude _handover --follow-imports silent client/python/src
	$(PYTHON) -m mypy --ignore-missing-imports bench
	$(PYTHON) -m mypy --strict scripts/estimate-neon

generate:
	$(GO) generate ./kernel/asm
	scripts/version --write

fuzz:
	for target in $$($(GO) test -list '^Fuzz' ./fuzz | grep '^Fuzz'); do \
		$(GO) test ./fuzz -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x || exit 1; \
	done
	$(GO) test ./internal/decimal -run '^$$' -fuzz . -fuzztime $(FUZZTIME)
	$(GO) test ./daemon/wire -run '^$$' -fuzz . -fuzztime $(FUZZTIME)

soak:
	$(GO) test ./daemon -run TestSoak -v -soak 1000000 -timeout 30m

# SECTIONS picks some of those that bench/run.py lists.
bench: build
	$(GO) build -o bin/ ./bench/driver ./bench/latency
	test -d .cache/bench || { $(PYTHON) -m venv .cache/bench && \
		while read -r package; do .cache/bench/bin/pip install -q "$$package" || echo "$$package will not install"; done < bench/requirements.txt; }
	$(MAKE) -s extension PYTHON="$(CURDIR)/.cache/bench/bin/python"
	.cache/bench/bin/python bench/run.py $(SECTIONS)

wheel:
	rm -rf dist/*.whl client/python/build
	$(PYTHON) -m pip wheel -q --no-deps -w dist ./client/python

wheel-arm64:
	scripts/wheel-arm64

wheel-windows:
	scripts/wheel-windows

dist:
	rm -rf dist
	$(MAKE) wheel
	if command -v micromamba && command -v aarch64-linux-gnu-gcc && command -v qemu-aarch64; then $(MAKE) wheel-arm64; \
	else echo "Skipping the wheel for arm64, which needs micromamba, gcc-aarch64-linux-gnu and qemu-user."; fi
	if command -v micromamba && command -v x86_64-w64-mingw32-gcc; then $(MAKE) wheel-windows; \
	else echo "Skipping the wheel for Windows, which needs micromamba and MinGW-w64."; fi
	$(MAKE) archives

archives:
	for target in $(TARGETS); do \
		name=kmd-$(VERSION)-$${target%/*}-$${target#*/}; mkdir -p dist/$$name && \
		system="$(RELEASE_GO) GOOS=$${target%/*} GOARCH=$${target#*/}" && \
		env $$system CGO_ENABLED=0 $(GO) build -trimpath -o dist/$$name/ ./cmd/kmd && \
		env $$system $(PYTHON) client/python/licence_notices.py dist/$$name/THIRD_PARTY_NOTICES.txt ./cmd/kmd && \
		tar -c --exclude '*.go' --exclude __pycache__ README.md CONTRIBUTING.md docs examples deploy | tar -x -C dist/$$name && \
		case $$target in windows/*) (cd dist && $(PYTHON) -m zipfile -c $$name.zip $$name);; *) tar -czf dist/$$name.tar.gz -C dist $$name;; esac && \
		rm -r dist/$$name || exit 1; \
	done

clean:
	rm -rf bin dist bench/out .cache
