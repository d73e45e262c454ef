#!/usr/bin/env bash
# Installs the last commit in each of the three ways that a user can, and runs the main job outside the checkout.
# Then it packages the crates. It needs Rust, git and Python, and builds everything several times. To be quicker:
#   CARGO_PROFILE_DEV_DEBUG=0 CARGO_TARGET_DIR=/some/cache checks/install.sh
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
cd "$work"
git clone --quiet --no-hardlinks "$checkout" source
url=file://$work/source

# The wall scene at 100 Hz, so that an unoptimised build gets through it too.
printf '\n[settings]\nperiod = 0.01\n' | cat source/crates/scene/scenes/g1-wall.toml - >scene.toml

main_job() {
  "$1/bin/handhold" run scene.toml --json | python3 -c '
import json, sys
run = json.load(sys.stdin)
assert run["grasp"]["success"] and run["min_margin"] > 0.035, run'
}

python_package() {
  python3 -m venv "$1"
  "$1/bin/pip" install --quiet "$2"
  main_job "$1"
  "$1/bin/python" -c '
import handhold, importlib.resources
assert handhold.Teleop(handhold.Robot("g1")).tick().margin > 0.035
assert all((importlib.resources.files(handhold) / name).is_file() for name in ("py.typed", "_core.pyi"))'
}

cargo install --quiet --locked --git "$url" --root cargo handhold-cli
main_job cargo
echo "ok: cargo install --git"

python3 -m pip wheel --quiet --no-deps --wheel-dir wheels ./source
python_package wheel wheels/handhold-*.whl
echo "ok: pip install of a wheel"

python_package git "git+$url"
echo "ok: pip install from git"

(cd source && cargo package --quiet --workspace --locked)
echo "ok: cargo package --workspace"
