#!/bin/bash
# Builds anamo with ThreadSanitizer in build-thread/, and runs small studies on four threads. Fails at the first
# race. Name checks to run only those: scripts/check-races.sh dies verify
set -euo pipefail
root=$(dirname "$(dirname "$(readlink -f "$0")")")
# shellcheck source=scripts/setup.sh
. "$root/scripts/setup.sh"
checks=(dies variation digital segmentation sensitivity optimize verify cnn)

small=(dies=4 video.frames=4 video.scale=64x48 search.range=3 'encoder.qp=[4,10,24]')

anamo() {
    "$root/build-thread/anamo" "$@" --jobs 4 >/dev/null
}

# run_study KEY=VALUE...
run_study() {
    anamo run "${small[@]/#/--set=}" "${@/#/--set=}" --out "$check"
}

# The first check finds the cache of cell models empty.
check_dies() { run_study array.readout=minimum array.input=dac 'sweep.search.criterion=["sad","ssd"]'; }
check_variation() { run_study 'conditions.temperatures=["27C","50C"]' process.die_to_die=true spec.yield=0.5; }
check_digital() {
    run_study 'sweep.engine=["full","tss","mvfast","fss","vbs","csa","bbme","ibs"]' search.criterion=sad \
        search.block=16 search.range=8 encoder.codec=h264 'encoder.qp=[20,28,36]'
}
check_segmentation() { run_study encoder.codec=h264 'encoder.qp=[20,28,36]' engine=full segmentation.mask=p-ref; }
check_sensitivity() { run_study sensitivity.dies=2 sensitivity.transistors=2; }
check_optimize() {
    anamo optimize "$root/experiments/optimize.toml" "${small[@]/#/--set=}" --set spec.bd_rate_percent=1000 \
        --set spec.yield=0.1 --set optimize.dies=4 --set optimize.evaluations=6 --out "$check"
}
check_verify() { anamo verify "${small[@]/#/--set=}" --pairs 4 --candidates 2 --tolerance 1; }
check_cnn() {
    { printf 'P5 16 16 255\n' && head -c 256 "$root/README.md"; } >image.pgm
    anamo cnn image.pgm --template hole-filler --errors --set dies=8
}

[ $# -gt 0 ] || set -- "${checks[@]}"
for check; do
    declare -F "check_$check" >/dev/null || fail "there is no check \"$check\"; choose from ${checks[*]}"
done

install_packages anamo
(cd "$root" && cmake --preset thread >/dev/null && cmake --build --preset thread --parallel "$(job_count)")

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export ANAMO_CACHE=$scratch/cache TSAN_OPTIONS="halt_on_error=1 ${TSAN_OPTIONS:-}"
for check; do
    echo "== $check"
    "check_$check"
done
echo "No race was found."
