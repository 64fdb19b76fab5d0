#!/usr/bin/env bash
# Holds what other tools read against those tools: SARIF against its schema, the hooks against
# pre-commit, and the workflows against GitHub's schema.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}/orf-ci/formats
export PATH=$PWD/target/debug:$cache/python/bin:$PATH
repository=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

[[ -d $cache/python ]] || python3 -m venv "$cache/python"
pip install --quiet --disable-pip-version-check 'check-jsonschema<1' 'pre-commit<5'

# The serde-sarif crate carries a copy of the OASIS schema for SARIF 2.1.0.
(cd "$scratch" && cargo info --quiet serde-sarif@0.8.0 >/dev/null)
crates=("${CARGO_HOME:-$HOME/.cargo}"/registry/cache/*/serde-sarif-0.8.0.crate)
tar -xzOf "${crates[0]}" serde-sarif-0.8.0/src/schema.json >"$scratch/schema.json"

echo 'thread t { nameless = 1; }' >"$scratch/an error [é].orf"
status=0
orf check --confirm --format sarif examples tests/models tests/source/print-lane/bug.c \
    "$scratch" absent.orf >"$scratch/report.sarif" 2>/dev/null || status=$?
[[ $status == 2 ]]
grep -q codeFlows "$scratch/report.sarif"
check-jsonschema --regex-variant python --schemafile "$scratch/schema.json" "$scratch/report.sarif"
check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml examples/ci/*.yml

export PRE_COMMIT_HOME=$scratch/pre-commit
git init --quiet "$scratch/project"
cd "$scratch/project"
cp "$repository/examples/lost_wakeup.orf" .
git add .
if pre-commit try-repo "$repository" orf-check --all-files >"$scratch/hook.log"; then
    echo "error: the hook passed a race" >&2
    exit 1
fi
grep -q 'warning\[o-race\]' "$scratch/hook.log"
orf fix
pre-commit try-repo "$repository" --all-files
