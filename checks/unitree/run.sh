#!/usr/bin/env bash
# Drives a stand-in for a Unitree G1 over Cyclone DDS, in new network namespaces that have only loopback.
# Usage: checks/unitree/run.sh BINARY [--full] [PYTEST OPTIONS]. It needs Linux, `pip install -r checks/requirements.txt`
# and, beside the binary, `cargo build -p handhold-link --features unitree --example faulty_operator`.
# The full form keeps the default timeouts, holds the link to its times, and needs the machine to itself.
set -euo pipefail
HANDHOLD=$(realpath "${1:?give the handhold binary}")
export HANDHOLD
shift
here=$(dirname "$0")

# Inside a user namespace there is no real-time priority, so one is made only where it is needed.
isolated=(unshare --net)
"${isolated[@]}" true 2>/dev/null || isolated+=(--map-root-user)
check() { "${isolated[@]}" python3 -m pytest -p no:cacheprovider "$@"; }

if [ "${1:-}" = --full ]; then
  shift
  FULL=1 check "$here" -s "$@"
else
  # Each namespace has its own domains and ports, so two halves can run at once.
  check "$here"/test_{faults,messages}.py "$@" &
  faults=$!
  status=0
  check "$here" --ignore "$here/test_faults.py" --ignore "$here/test_messages.py" "$@" || status=$?
  wait "$faults"
  exit "$status"
fi
