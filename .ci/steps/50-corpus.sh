#!/usr/bin/env bash
# Holds noise and recall on real packages to their targets. A debug build would take an hour.
set -euo pipefail

cargo build --release --locked --package orf
python3 tests/corpus/run.py --orf target/release/orf --enforce
