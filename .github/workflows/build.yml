name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  CARGO_TERM_COLOR: always
  # The workspace's `rust-version`, so that a new release's lints cannot fail an unchanged tree.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu on offer, since a Linux build needs the C library that it was made with, or a newer one.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      # Tests compare stored samples byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y pkg-config libasound2-dev libjack-jackd2-dev
      - if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - uses: Swatinem/rust-cache@v2
      - run: cargo xtask test --standalone
      # Windows only runs the tests here. Its installer comes from the job `cross`.
      - if: runner.os != 'Windows'
        run: cargo xtask dist
      - if: runner.os != 'Windows'
        uses: actions/upload-artifact@v4
        with:
          name: earbeam-${{ runner.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.deb
            target/dist/*.pkg
          if-no-files-found: error

  cross:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    timeout-minutes: 90
    env:
      # As the image names it.
      RUSTUP_TOOLCHAIN: "1.95.0"
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: .ci/cross
      - uses: actions/upload-artifact@v4
        with:
          name: earbeam-Windows
          path: |
            target/cross/dist/*.zip
            target/cross/dist/*-setup.exe
          if-no-files-found: error

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [build, cross, lint, licences]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Check that each system has its installer, of the tag's version
        run: |
          version=${GITHUB_REF_NAME#v}
          ls "earbeam_${version}_"*.deb "earbeam-$version-"*-setup.exe "earbeam-$version-"*.pkg
      - run: |
          sha256sum earbeam* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes earbeam* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
          # For the first release's commit.
          fetch-depth: 0
      - run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal --component clippy,rustfmt
      - run: sudo apt-get update && sudo apt-get install -y pkg-config libasound2-dev libjack-jackd2-dev
      - uses: Swatinem/rust-cache@v2
      - run: cargo fmt --all --check
      - run: cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
      - run: .ci/parts/released
      - run: cargo package --locked --workspace --exclude xtask --exclude earbeam-bench --exclude earbeam-tests

  licences:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: EmbarkStudios/cargo-deny-action@v2
        with:
          command: check licenses sources
          rust-version: ${{ env.RUSTUP_TOOLCHAIN }}
