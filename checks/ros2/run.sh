#!/usr/bin/env bash
# Drives `handhold ros2` from Cyclone DDS, in a new network namespace that has only loopback.
# Usage: checks/ros2/run.sh BINARY [PYTEST OPTIONS]. It needs Linux, and `pip install -r checks/requirements.txt`.
set -euo pipefail
HANDHOLD=$(realpath "${1:?give the handhold binary}")
export HANDHOLD
shift
exec unshare --map-root-user --net python3 -m pytest "$(dirname "$0")" "$@"
