#!/usr/bin/env bash
# The extension and the plugin: their linters, then real Neovim, Emacs and VS Code.
set -euo pipefail

for script in lint nvim emacs vscode; do
    "tests/editors/$script.sh"
done
