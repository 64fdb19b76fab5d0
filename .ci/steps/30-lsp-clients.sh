#!/usr/bin/env bash
# The server against an independent client that has old and new editors' capabilities.
set -euo pipefail

tests=tests/lsp/conformance
venv=${XDG_CACHE_HOME:-$HOME/.cache}/orf-ci/pytest-lsp

python3 -c 'import ensurepip' 2>/dev/null || { apt-get update -qq && apt-get install -y -qq python3-venv; }
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --requirement "$tests/requirements.txt"

# The server writes its reports to the cache folder.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
XDG_CACHE_HOME=$scratch "$venv/bin/pytest" --quiet "$tests"
