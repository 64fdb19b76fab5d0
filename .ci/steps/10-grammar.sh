#!/usr/bin/env bash
# The generated parser is current, the corpus and the queries fit it, and grammar.js is clean.
set -euo pipefail

version=0.27.1
tools="${XDG_CACHE_HOME:-$HOME/.cache}/orf-ci/tree-sitter-$version"
export PATH="$tools/bin:$PATH"
if [[ "$(tree-sitter --version 2>/dev/null)" != "tree-sitter $version"* ]]; then
    cargo install tree-sitter-cli --version "$version" --locked --no-default-features --debug --root "$tools"
fi

cd tree-sitter-orf
generated=$(mktemp -d)
trap 'rm -rf "$generated"' EXIT
# Neovim 0.11 loads ABI 13 to 15.
tree-sitter generate --abi 15 --output "$generated"
diff -rq src "$generated" || {
    echo "The parser is stale. In tree-sitter-orf, run: tree-sitter generate --abi 15" >&2
    exit 1
}

# This compiles the queries too.
tree-sitter test

npm ci --no-audit --no-fund
npm run lint
