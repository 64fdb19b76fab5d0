#!/usr/bin/env bash
# Tests $ORF (default: target/debug/orf) and the plugin in real Neovim. An argument picks tests by name.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/editors/tools.sh
. tests/editors/tools.sh

need_neovim
nvim --clean -l tests/editors/nvim/run.lua "$@"
