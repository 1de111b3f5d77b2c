name: Tests

on:
  workflow_dispatch:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # The Makefile's targets, on Linux.
  make:
    strategy:
      fail-fast: false
      matrix:
        target: [test, docs, plain, clang, fused, sanitize]
        python: ["3.11"]
        include:
          - { target: test, python: "3.14" }
          - { target: test, python: "3.14t" }
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make ${{ matrix.target }}

  # An install from source, as a user would make it. Windows has no make.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install --upgrade "pip>=25.1"
      # On Windows, --vsenv chooses Microsoft's compiler. Elsewhere it does nothing.
      - run: python -m pip install --group test . -Csetup-args=--vsenv
      - run: python -m pytest -q -n auto --dist loadfile
        env:
          OPENBLAS_NUM_THREADS: 1
