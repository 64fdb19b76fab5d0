#!/usr/bin/env bash
# Tests $ORF (default: target/debug/orf) in real Emacs, set up by the manual's lines.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/editors/tools.sh
. tests/editors/tools.sh

need_debian emacs-nox elpa-eglot
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export TMPDIR="$scratch" XDG_CACHE_HOME="$scratch"
PATH="$(dirname "$ORF"):$PATH" emacs --batch -l tests/editors/emacs/eglot-test.el -f ert-run-tests-batch-and-exit
