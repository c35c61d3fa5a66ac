# All the checks are in .ci/run, so that they are the same here and on a contributor's machine.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
      - uses: actions/setup-python@v6
        with:
          # scripts/test-wheel needs both on PATH. The last becomes python3.
          python-version: |
            3.10
            3.13
      - run: .ci/run
