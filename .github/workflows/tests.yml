# PyNEC has one wheel for Python 3.11 and later on each of these systems, so nothing is compiled.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # Lint, types, layers, the manual and every test. .ci/run installs nec2c and Chromium with apt,
  # so it runs on Debian: Ubuntu packages Chromium only as a snap.
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"]
    container:
      image: python:${{ matrix.python }}
      options: --init # reaps the worker processes that tests kill
    steps:
      - uses: actions/checkout@v5
      - name: Let git list the checkout, which another user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run

  macos-and-windows:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: pyproject.toml
      - run: python -m pip install ".[test]"
      - name: Run the installed command
        run: necfold run decks/yagi_spacing.toml
      # With CI set, a test that needs nec2c or Chromium fails without it. Here it must skip.
      - name: Run the tests
        shell: bash
        run: |
          unset CI
          python -m pytest -ra
