#!/usr/bin/env bash
# Cross-compiles the command for aarch64, checks that its kernels are NEON, and runs oracle cases under QEMU.
#
#     checks/arm.sh [CHECK.py CASES.jsonl...]      # by default the oracle and all its cases, from ../shared
#
# It needs Debian's gcc-aarch64-linux-gnu and qemu-user, and `rustup target add aarch64-unknown-linux-gnu`.
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- ../shared/oracle/check.py ../shared/cases/*.jsonl ../shared/cases/extended/*.jsonl

# Only the numerical crates are optimised, which keeps the build short. Debug checks would hide their vector code.
target=aarch64-unknown-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc CARGO_INCREMENTAL=0
cargo build --locked --package handhold-cli --target "$target" --target-dir target/arm \
  --config profile.dev.opt-level=0 --config profile.dev.debug=0 \
  --config profile.dev.package.handhold-planes.opt-level=0 \
  --config profile.dev.package.handhold-solve.debug-assertions=false \
  --config profile.dev.package.handhold-solve.overflow-checks=false
binary=$PWD/target/arm/$target/debug/handhold

# Counts the fused multiply-adds in each solver: `fmla v.2d` takes two numbers at once, and `fmadd d` takes one.
aarch64-linux-gnu-objdump --disassemble --demangle --no-show-raw-insn "$binary" | awk '
  />:$/ { solver = match($0, /handhold_solve::(lp|qp)::/) ? substr($0, RSTART + 16, 2) : "" }
  solver && /\tfml[as]\tv[0-9]+\.2d/ { vector[solver]++ }
  solver && /\tfn?m(add|sub)\td/ { scalar[solver]++ }
  END {
    split("lp qp", solvers)
    for (i = 1; i <= 2; i++) {
      name = solvers[i]
      printf "%s: %d NEON and %d scalar multiply-adds\n", name, vector[name], scalar[name]
      if (vector[name] <= 4 * scalar[name]) failed = 1
    }
    exit failed
  }'

emulated=$PWD/target/arm/handhold
printf '#!/bin/sh\nexec qemu-aarch64 -L /usr/aarch64-linux-gnu "%s" "$@"\n' "$binary" >"$emulated"
chmod +x "$emulated"
python3 "$1" "$emulated" "${@:2}"
