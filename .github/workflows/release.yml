# Builds every platform on Linux, tests each build on a real machine, and for a tag drafts a release.
name: Test and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  RUST_VERSION: 1.95.0

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, windows-2025]
    runs-on: ${{ matrix.runner }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUST_VERSION" --profile minimal && rustup default "$RUST_VERSION"
      - run: cargo test --locked

  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: rustup toolchain install "$RUST_VERSION" --profile minimal && rustup default "$RUST_VERSION"
      - run: sudo apt-get update && sudo apt-get install -y valgrind
      - run: tools/release
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: |
            dist/layvm-*
            dist/laysass-*.tgz
            dist/SHA256SUMS
      # Every platform must write the same bytes.
      - run: node tools/npm/try-release.mjs dist --write expected.json
      - uses: actions/upload-artifact@v4
        with:
          name: expected
          path: expected.json

  try:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        include:
          - runner: ubuntu-24.04
          - runner: ubuntu-24.04-arm
          - { runner: ubuntu-24.04, image: "node:22-alpine" }
          - { runner: ubuntu-24.04-arm, image: "node:22-alpine" }
          - runner: macos-15
          - runner: macos-15-intel
          - runner: windows-2025
    runs-on: ${{ matrix.runner }}
    env:
      IMAGE: ${{ matrix.image }}
      TRY: node tools/npm/try-release.mjs dist --compare dist/expected.json
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - if: ${{ !matrix.image }}
        run: sh -c "$TRY"
      - if: ${{ matrix.image }}
        run: docker run --rm --volume "$PWD:/checkout" --workdir /checkout "$IMAGE" sh -c "$TRY"

  release:
    if: github.ref_type == 'tag'
    needs: [test, try]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          name: release
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}
