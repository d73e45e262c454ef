#!/usr/bin/env bash
# Compiles and runs the C++ example and the C API's own check. Usage: checks/c/run.sh FOLDER_WITH_THE_LIBRARY
set -euo pipefail
library=$(realpath "${1:?give the folder that holds libhandhold_c}")
cd "$(dirname "$0")/../.."
built=$(mktemp -d)
trap 'rm -r "$built"' EXIT
flags=(-Wall -Wextra -Wpedantic -Werror -I crates/c/include -L "$library" -lhandhold_c "-Wl,-rpath,$library" -lm)
c++ -std=c++17 examples/cpp/brace.cpp "${flags[@]}" -o "$built/brace"
cc -std=c99 checks/c/api.c "${flags[@]}" -o "$built/api"
"$built/brace"
"$built/api"
