#!/usr/bin/env bash
# Builds the .vsix around $ORF (default: target/debug/orf), installs it in real VS Code, and drives that in Chromium.
# With arguments, it runs Node with those in place of the tests.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/editors/tools.sh
. tests/editors/tools.sh

need_vscode
need_node_modules editors/vscode
need_node_modules tests/editors/vscode

packages=$(mktemp -d)
trap 'rm -rf "$packages"' EXIT
export ORF_VSIX="$packages/orf.vsix" ORF_BARE_VSIX="$packages/bare.vsix"
npm --prefix editors/vscode run --silent package -- --server "$ORF" --out "$ORF_VSIX" >/dev/null
npm --prefix editors/vscode run --silent package -- --no-server --out "$ORF_BARE_VSIX" >/dev/null

[ $# -gt 0 ] || set -- --test --test-concurrency 1 --test-reporter spec tests/editors/vscode/*.test.mjs
node "$@"
