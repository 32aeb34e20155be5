# shellcheck shell=sh
# Functions for scripts/run, scripts/test and .ci/run, which set $root to the repository first.
: "${root:?}"

fail() {
    echo "error: $*" >&2
    exit 1
}

# listed_packages LIST
listed_packages() {
    sed 's/#.*//' "$root/scripts/$1" | tr -d '\r'
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# install_missing PACKAGE...
install_missing() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This system has no dpkg; it needs its own versions of these packages: $*"
        return
    fi
    missing=
    for package; do
        # shellcheck disable=SC2016 # The braces are for dpkg-query.
        dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
        fail "packages are missing, and there is no sudo. As root, run: apt-get update && apt-get install$missing"
    fi
    echo "Installing:$missing"
    # One unreachable source fails the update, though the others may have all that is needed.
    as_root apt-get update -q || echo "apt-get update failed; trying with the package lists as they are."
    # The tests start their own Slurm. Single-user runlevel keeps SysV init from starting the
    # packages' daemons, and systemd is told that it is offline.
    # shellcheck disable=SC2086 # Each package is a word.
    as_root env DEBIAN_FRONTEND=noninteractive RUNLEVEL=1 SYSTEMD_OFFLINE=1 \
        apt-get install -q -y --no-install-recommends -o DPkg::Lock::Timeout=300 $missing ||
        fail "apt-get could not install:$missing"
    # Nor are they to start at the next boot.
    for package in $missing; do
        case $package in munge | slurmctld | slurmd)
            as_root update-rc.d "$package" disable >/dev/null 2>&1 || true
            as_root systemctl disable "$package" >/dev/null 2>&1 || true
            ;;
        esac
    done
}

# install_packages TARGET: only "all", which has the tests, needs the tests' packages.
install_packages() {
    # shellcheck disable=SC2046 # Each package is a word.
    install_missing $(listed_packages packages.txt) $([ "$1" != all ] || listed_packages test-packages.txt)
}

# One job a core, as far as memory allows: a compiler takes up to 1.5 GB.
job_count() {
    if [ -n "${CMAKE_BUILD_PARALLEL_LEVEL:-}" ]; then
        echo "$CMAKE_BUILD_PARALLEL_LEVEL"
        return
    fi
    {
        awk '/^MemAvailable:/ { printf "%.0f\n", $2 * 1024 }' /proc/meminfo
        cat /sys/fs/cgroup/memory.max /sys/fs/cgroup/memory/memory.limit_in_bytes || true
    } 2>/dev/null | awk -v jobs="$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)" '
        /^[0-9]+$/ && $1 / 1.5e9 < jobs { jobs = int($1 / 1.5e9) }
        END { print (jobs < 1 ? 1 : jobs) }'
}

is_configured() {
    [ -f "$root/build/build.ninja" ] &&
        [ "$(readlink -f "$(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$root/build/CMakeCache.txt")")" = "$root" ]
}

# build TARGET, in build/. Commands that start together take turns.
build() (
    cd "$root" || exit 1
    if ! mkdir -p build || [ ! -w build ]; then
        fail "cannot write to $root/build; if it was made with sudo, use sudo again or remove it"
    fi
    exec 9<build
    flock 9 || true
    if ! is_configured; then
        # A cache from another folder or generator would stop CMake.
        rm -f build/CMakeCache.txt
        cmake --preset release 9<&- || fail "CMake could not configure the build"
    elif [ -n "${missing:-}" ]; then
        # install_missing may just have brought what the Python module needs.
        cmake build 9<&- || fail "CMake could not configure the build"
    fi
    cmake --build build --parallel "$(job_count)" --target "$1" 9<&- || fail "the build failed"
)

# set_up TARGET. Standard input and output are left to the program that follows.
set_up() {
    { install_packages "$1" && build "$1"; } </dev/null >&2 || exit 1
}
