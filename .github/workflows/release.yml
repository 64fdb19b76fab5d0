# On a version tag, builds the binary and the VS Code extension for each platform and attaches them
# to a draft release. Only the Linux x86-64 build commands have been tried.
name: release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The platforms have VS Code's names.
        include:
          - { runner: ubuntu-22.04, platform: linux-x64, binary: orf }
          - { runner: ubuntu-22.04-arm, platform: linux-arm64, binary: orf }
          - { runner: macos-latest, platform: darwin-arm64, binary: orf }
          - { runner: windows-latest, platform: win32-x64, binary: orf.exe }
    runs-on: ${{ matrix.runner }}
    env:
      PLATFORM: ${{ matrix.platform }}
      BINARY: ${{ matrix.binary }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Build
        run: |
          rustup update stable
          cargo build --release --locked -p orf
      - name: Try the binary
        run: target/release/orf verify examples/spinlock_and_seqlock_fixed.orf
      - name: Package
        run: |
          folder=orf-$GITHUB_REF_NAME-$PLATFORM
          mkdir -p dist "$folder/completions"
          cp "target/release/$BINARY" LICENSE README.md "$folder"
          for shell in bash zsh fish powershell; do
            target/release/orf completions "$shell" >"$folder/completions/orf.$shell"
          done
          tar -czf "dist/$folder.tar.gz" "$folder"
          npm --prefix editors/vscode run package -- \
            --server "$PWD/target/release/$BINARY" --target "$PLATFORM" --out "$PWD/dist/$folder.vsix"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: dist

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Draft the release
        run: |
          sha256sum orf-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes orf-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
