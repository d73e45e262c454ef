#!/usr/bin/env bash
# Installs the peers under target/, and times them beside Handhold in one run.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --release --locked
# placo pins its own Pinocchio, so it gets its own environment.
python3 -m venv target/peers/main
python3 -m venv target/peers/placo
target/peers/main/bin/pip -q install example-robot-data highspy pin pin-pink quadprog scipy
target/peers/placo/bin/pip -q install placo
target/peers/main/bin/python benches/peers.py target/release/handhold target/peers/placo/bin/python
target/release/handhold bench --physics
