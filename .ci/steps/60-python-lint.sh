#!/usr/bin/env bash
# Lints all the Python, and type-checks the benchmarks.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}/orf-ci
venv=$cache/python-lint

python3 -c 'import ensurepip' 2>/dev/null || { apt-get update -qq && apt-get install -y -qq python3-venv; }
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet ruff==0.17.8 mypy==2.5.0

"$venv/bin/ruff" check --no-cache tests
"$venv/bin/ruff" format --no-cache --check tests
"$venv/bin/mypy" --strict --cache-dir "$cache/mypy" tests/bench/*.py
"$venv/bin/mypy" --strict --cache-dir "$cache/mypy" tests/corpus/*.py
