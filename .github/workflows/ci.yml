name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # Debian, for its tshark, chromium and npm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - name: Run the tests and a batch
        run: bash .ci/run
      - name: Upload the batch's report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: report
          path: out/gate

  quick:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.15"]  # the oldest and the newest that the README names
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python tools/set_up.py test
      - run: python -m pytest -n logical -m "not slow"
      - run: obbp reproduce --paper --check
      - run: python -m mypy  # `make test` runs it too, and a newer Python has other pins
        if: runner.os == 'Linux'

  book:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make book
      - uses: actions/upload-pages-artifact@v5
        with:
          path: out/book

  # Set the repository's Pages source to GitHub Actions, and its variable PUBLISH_BOOK to true.
  publish:
    if: vars.PUBLISH_BOOK == 'true' && github.event_name == 'push'
    needs: [test, book]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
