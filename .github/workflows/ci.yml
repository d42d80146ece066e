name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  quick:
    name: Lint and quick tests (${{ matrix.os }}, Python ${{ matrix.python }})
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11"}
          - {os: ubuntu-latest, python: "3.14"}
          - {os: windows-latest, python: "3.13"}
          - {os: macos-latest, python: "3.13"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash  # unlike PowerShell, it stops at the first command that fails
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements.txt
      - name: Install
        run: |
          python -m pip install --quiet --requirement requirements.txt
          python -m pip install --quiet --no-deps --editable .
      - name: Lint
        run: |
          ruff check .
          ruff format --check .
      # With CI empty, the tests that read downloaded files skip. The next job runs them.
      - name: Quick tests
        run: CI='' python -m pytest -m "not slow" --numprocesses auto --dist loadfile

  all:
    name: All of .ci/run
    runs-on: ubuntu-latest
    timeout-minutes: 75
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.txt
      - uses: actions/cache@v4
        with:
          path: ~/.cache/difusa
          key: data-${{ hashFiles('pipeline/difusa/studies/pins.tsv') }}
      - run: bash .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: manual
          path: build/docs
