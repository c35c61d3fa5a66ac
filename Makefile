GO ?= go
PYTHON ?= python3
VERSION := $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
FUZZTIME ?= 3m
GOLANGCI := .cache/bin/golangci-lint

.PHONY: build test test-go test-python test-arm64 test-numa lint generate fuzz soak bench dist clean

build:
	CGO_ENABLED=0 $(GO) build -o bin/kmd ./cmd/kmd

test: test-go test-python

test-go:
	$(GO) test ./...

test-python: build
	@if $(PYTHON) -c 'import numpy, scipy, lap, pandas, pytest' 2>/dev/null; then \
		PATH="$(CURDIR)/bin:$$PATH" PYTHONPATH="$(CURDIR)/client/python/src" $(PYTHON) -m pytest -q -rs client/python/tests; \
	else \
		echo "Skipping the Python client's tests: pip install -r client/python/requirements-test.txt"; test -z "$$KMD_REQUIRE_PYTHON"; \
	fi

# Needs qemu-user. The command line's tests start the program itself, so they are left out.
test-arm64:
	GOARCH=arm64 $(GO) test -short -exec qemu-aarch64 $$($(GO) list ./... | grep -v -e /cmd/ -e /docs)

test-numa:
	scripts/test-numa

$(GOLANGCI):
	GOBIN="$(CURDIR)/.cache/bin" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

lint: $(GOLANGCI)
	@unformatted=$$(gofmt -l $$(git ls-files -co --exclude-standard '*.go')); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GOLANGCI) run ./...
	cd kernel/asm/gen && ../../../$(GOLANGCI) run ./...
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check bench client
	$(PYTHON) -m mypy --strict client/python/src
	$(PYTHON) -m mypy --ignore-missing-imports bench

generate:
	$(GO) generate ./kernel/asm

fuzz:
	for target in $$($(GO) test -list '^Fuzz' ./fuzz | grep '^Fuzz'); do \
		$(GO) test ./fuzz -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x || exit 1; \
	done

soak:
	$(GO) test ./daemon -run TestSoak -v -soak 1000000 -timeout 30m

# SECTIONS picks some of those that bench/run.py lists.
bench: build
	$(GO) build -o bin/ ./bench/driver ./bench/latency
	test -d .cache/bench || { $(PYTHON) -m venv .cache/bench && \
		while read -r package; do .cache/bench/bin/pip install -q "$$package" || echo "$$package will not install"; done < bench/requirements.txt; }
	.cache/bench/bin/python bench/run.py $(SECTIONS)

dist:
	rm -rf dist
	for target in linux/amd64 linux/arm64 darwin/arm64; do \
		name=kmd-$(VERSION)-$${target%/*}-$${target#*/}; mkdir -p dist/$$name && \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) build -trimpath -ldflags "-X main.stampedVersion=$(VERSION)" -o dist/$$name/kmd ./cmd/kmd && \
		tar -c --exclude '*.go' --exclude __pycache__ README.md docs examples deploy client/python/pyproject.toml client/python/src/kmd | tar -x -C dist/$$name && \
		tar -czf dist/$$name.tar.gz -C dist $$name && rm -r dist/$$name || exit 1; \
	done

clean:
	rm -rf bin dist bench/out .cache
