#!/usr/bin/env bash
# Holds `orf litmus` against herd7's answers for a public set of tests, which is kept beside the
# repository or in $ORF_LITMUS.
set -euo pipefail

corpus=${ORF_LITMUS:-../shared/litmus}
if [[ ! -f $corpus/expected.jsonl ]]; then
    echo "error: no litmus tests in $corpus; set ORF_LITMUS to a folder with expected.jsonl" >&2
    exit 1
fi
python3 tests/cli/litmus_corpus.py "$PWD/target/debug/orf" "$corpus"
