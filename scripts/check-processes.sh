#!/bin/bash
# Runs the quick start, with few dies and frames, and then anamo verify, on each real process under
# $ANAMO_DATA/pdk. Fails if either does, or if a fast model is warned of. Name processes to run only those:
# scripts/check-processes.sh gf180mcu scn4m
# PAIRS sets how many blocks are verified at the least and at the largest size.
set -euo pipefail
root=$(dirname "$(dirname "$(readlink -f "$0")")")
pdk=$(readlink -f "${ANAMO_DATA:?name the folder that holds pdk/}/pdk")
anamo=${ANAMO:-$root/build/anamo}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
names=("$@")
[ $# -gt 0 ] || names=(gf180mcu sky130 sky130-1v8 sky130-1v8-continuous scn4m)

# card_process SUPPLY MIN_WIDTH MIN_LENGTH A_VT N_FILE N_MODEL P_FILE P_MODEL
card_process() {
    cat >"$work/$name.toml" <<END
supply = "$1"
min_width = "$2"
min_length = "$3"
layouts.cards.lines = ['.include "$pdk/models/$5"', '.include "$pdk/models/$7"']
devices.nch = { names = ["$6"], a_vt = "$4", a_beta = "1% um" }
devices.pch = { names = ["$8"], a_vt = "$4", a_beta = "1% um" }
END
    keys=("process.name=$work/$name.toml")
}

status=0
for name in "${names[@]}"; do
    case $name in
    scn4m) card_process 3.3V 0.6um 0.4um "9mV um" scn4m_subm/nmos.sp n scn4m_subm/pmos.sp p ;;
    sky130-1v8-continuous) keys=(process.name=sky130-1v8 "process.root=$pdk/sky130") ;;
    *) keys=("process.name=$name" "process.root=$pdk/installed") ;;
    esac
    study=("$root/experiments/quick-start.toml" --set dies=2 --set video.frames=3 "${keys[@]/#/--set=}")
    echo "== $name"
    "$anamo" run "${study[@]}" --out "$work/$name" >"$work/log" 2>&1 || status=1
    grep -E '^(warning|error)' "$work/log" || true
    if grep -q 'fast model is off' "$work/log"; then status=1; fi
    "$anamo" verify "${study[@]}" --set 'sweep.cells.mirror.size=["1.5um", "5.76um"]' \
        --pairs "${PAIRS:-20}" --tolerance 0.1 || status=1
done
exit $status
