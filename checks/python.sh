#!/usr/bin/env bash
# Tests the Python package with a native module that cargo has already built, so that nothing is compiled twice:
#   PYO3_BUILD_EXTENSION_MODULE=1 cargo build --workspace --all-targets --all-features
#   checks/python.sh target/debug [PYTEST OPTIONS]
# It needs Linux, and `pip install -r checks/requirements.txt`. Anywhere else: `pip install .` and then `pytest`.
set -euo pipefail
module=$(realpath "${1:?give the folder that cargo built into}/libhandhold_python.so")
shift
cd "$(dirname "$0")/.."
install "$module" crates/python/handhold/_core.abi3.so
PYTHONPATH=$PWD/crates/python exec python3 -m pytest "$@"
