#!/bin/bash
# Builds the fuzz targets with clang, and runs those named, or all: fuzz/run.sh [SECONDS [TARGET...]]
set -euo pipefail
root=$(dirname "$(dirname "$(readlink -f "$0")")")
build=${ANAMO_FUZZ_BUILD:-$root/build-fuzz}
seconds=${1:-600}
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || mapfile -t targets < <(ls "$root/fuzz/seeds")

cmake -S "$root" -B "$build" -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS="-O1 -g1" -DANAMO_SANITIZE=address,undefined -DANAMO_FUZZ=ON -DANAMO_TESTS=OFF
cmake --build "$build" --target anamo-fuzz

unset PDK_ROOT
for target in "${targets[@]}"; do
    mkdir -p "$build/corpus/$target"
    "$build/anamo-fuzz" --target="$target" -max_total_time="$seconds" -max_len=4096 -timeout=60 \
        -dict="$root/fuzz/words.dict" -artifact_prefix="$build/$target-" \
        "$build/corpus/$target" "$root/fuzz/seeds/$target"
done
