name: Executables

on:
  release:
    types: [published]
  # A run started by hand builds and checks, and attaches nothing.
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    container: node:24-trixie
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends wine wine64
      - run: npm ci --ignore-scripts --no-audit --no-fund
      - run: npm run check:executables
      - run: sha256sum herdvar-* > SHA256SUMS
        working-directory: build
      - uses: actions/upload-artifact@v4
        with:
          name: executables
          path: |
            build/herdvar-*
            build/SHA256SUMS
          if-no-files-found: error

  attach:
    if: github.event_name == 'release'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: executables
      - run: gh release upload "$TAG" herdvar-* SHA256SUMS --clobber
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
          TAG: ${{ github.event.release.tag_name }}
