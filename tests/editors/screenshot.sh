#!/usr/bin/env bash
# Makes docs/images/counterexample.png from real VS Code and $ORF (default: target/debug/orf).
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/editors/tools.sh
. tests/editors/tools.sh

need_debian pngquant fonts-jetbrains-mono
picture=docs/images/counterexample.png
tests/editors/vscode.sh tests/editors/vscode/screenshot.mjs "$picture"
pngquant --force --nofs --strip --output "$picture" 128 "$picture"
