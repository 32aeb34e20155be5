#!/bin/bash
# install_test.sh BUILD_DIR [PYTHON MODULE_DIR]: installs, moves the installation, and uses it from outside the checkout.
set -euo pipefail
build=$(readlink -f "$1")
python=${2-}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "failed at line $LINENO: $BASH_COMMAND" >&2' ERR
cd "$scratch"

DESTDIR=$scratch/staged cmake --install "$build" --prefix /opt/anamo >/dev/null
prefix="$scratch/moved here"
mv staged/opt/anamo "$prefix"
[ "$(ls "$prefix/bin")" = anamo ]
[ "$(cd "$prefix/include" && echo anamo/*)" = "anamo/estimator.hpp anamo/study.hpp" ]
[ -z "$(find "$prefix" -type l)" ]

# The program, through PATH and a link.
mkdir links
ln -s "$prefix/bin/anamo" links/anamo
PATH=$scratch/links:$PATH
small=(dies=1 video.frames=3 video.scale=64x48 search.range=3)
anamo init
anamo run quick-start.toml "${small[@]/#/--set=}" --set cells.mirror.size=2.88um --out results
grep -q '<svg' results/report.html
grep -q '"simulator"' results/summary.json
grep -qF "\"$(anamo --version)\"" "$prefix/share/man/man1/anamo.1"

# The library. What it links to must not be a -dev package's link.
cmake -S "$prefix/share/doc/anamo/examples/own-estimator" -B example -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
cmake --build example
libraries=$(find "$prefix" -name libraries.txt -exec cat {} +)
[[ $libraries == *libavcodec.so.* && $libraries$'\n' != *.so$'\n'* ]]
example/own_estimator "${small[@]}" | tee figures
[ "$(grep -cE '^ *[-+][0-9.]+ % BD-rate +[0-9.]+ mW .*(cross|diamond|analog)' figures)" = 4 ]

# The Python module, if it was built.
if [ -n "$python" ]; then
    export PYTHONPATH=$prefix/$3
    [ -f "$PYTHONPATH/anamo/py.typed" ]
    [ -f "$PYTHONPATH/anamo/_core.pyi" ]
    "$python" -c 'import anamo, sys
result = anamo.run("quick-start.toml", dict(word.split("=") for word in sys.argv[1:]))
assert len(result.dies) == 1 and result.dies.equals(anamo.load("results").dies)' "${small[@]}" cells.mirror.size=2.88um
fi

# All use this installation, and not the build tree.
refused() {
    if "${@:2}" 2>errors; then return 1; fi
    grep -F "$1" errors
}
rm -r "$prefix/libexec"
refused "$prefix/libexec/anamo/anamo-spice is missing" anamo cell mirror
[ -z "$python" ] || refused "$prefix/libexec/anamo/anamo-spice is missing" "$python" -c 'import anamo; anamo.cell("mirror")'
echo 0.0.0 >"$prefix/share/anamo/version"
refused "is of another version" example/own_estimator
