#!/usr/bin/env bash
# Lints and type-checks the benchmarks. Running them takes minutes and a quiet machine.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}/orf-ci
venv=$cache/python-lint

python3 -c 'import ensurepip' 2>/dev/null || { apt-get update -qq && apt-get install -y -qq python3-venv; }
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet ruff==0.17.8 mypy==2.5.0

"$venv/bin/ruff" check --no-cache tests/bench tests/corpus
"$venv/bin/ruff" format --no-cache --check tests/bench tests/corpus
"$venv/bin/mypy" --strict --cache-dir "$cache/mypy" tests/bench/*.py
"$venv/bin/mypy" --strict --cache-dir "$cache/mypy" tests/corpus/*.py
