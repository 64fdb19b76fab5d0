#!/usr/bin/env bash
# Lints the extension, the plugin and their tests.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/editors/tools.sh
. tests/editors/tools.sh

need_node_modules editors/vscode
need_debian lua-check
PATH="editors/vscode/node_modules/.bin:$PATH"

npm --prefix editors/vscode run --silent typecheck
eslint --config editors/vscode/eslint.config.mjs --max-warnings 0 editors/vscode tests/editors/vscode
prettier --print-width 120 --check 'editors/vscode/**/*.{ts,mjs}' 'tests/editors/vscode/*.mjs'
luacheck --quiet --no-color --config editors/nvim/.luacheckrc editors/nvim tests/editors/nvim
