#!/bin/sh
# Installs the packages that pagelab needs and this machine lacks.
#   scripts/setup.sh [PURPOSE]                     build, run (the default), debug, test, lint or ci
#   scripts/setup.sh --missing [PURPOSE]           only names them
#   scripts/setup.sh --list [PURPOSE]              names all that the purpose needs
# PAGELAB_NO_SETUP=1 makes it do nothing, for those who install tools their own way.
set -eu

# A line is a Debian package and how to tell, on any system, that it is there: a command, a
# Python module, a C header, a file in one of several places, or a file of clang's.
needs_build() {
    cat <<END
make command make
gcc command ${HOST_CC:-cc}
libc6-dev header stdio.h
nasm command ${NASM:-nasm}
python3 command $python
END
    if [ "${LLVM:-0}" != 0 ]; then
        needs_llvm
    else
        echo "gcc-i686-linux-gnu command ${CROSS-i686-linux-gnu-}gcc"
        echo "binutils-i686-linux-gnu command ${CROSS-i686-linux-gnu-}ld"
    fi
}

needs_run() {
    needs_build
    cat <<END
qemu-system-x86 command qemu-system-i386
python3-tqdm module tqdm
END
    # Debian builds GRUB for PCs only for x86 hosts.
    if is_x86; then
        cat <<END
grub-common command grub-mkrescue grub2-mkrescue
grub-pc-bin file /usr/lib/grub/i386-pc/cdboot.img /usr/share/grub2/i386-pc/cdboot.img
xorriso command xorriso
END
    fi
}

# Debian's plain gdb knows only the host's own processor.
needs_debug() {
    needs_run
    if is_x86; then
        echo "gdb command gdb gdb-multiarch"
    else
        echo "gdb-multiarch command gdb-multiarch i386-elf-gdb x86_64-elf-gdb"
    fi
}

needs_llvm() {
    cat <<END
clang command clang
lld command ld.lld
llvm command llvm-objcopy
END
}

needs_test() {
    needs_debug
    cat <<END
libcmocka-dev header stdarg.h stddef.h stdint.h setjmp.h cmocka.h
python3-pytest module pytest
python3-pytest-xdist module xdist
python3-hypothesis module hypothesis
python3-matplotlib module matplotlib
python3-jinja2 module jinja2
git command git
qemu-user command qemu-i386
END
}

needs_lint() {
    needs_test
    cat <<END
clang-format command clang-format
clang-tidy command clang-tidy
flake8 module flake8
mypy module mypy
shellcheck command shellcheck
END
}

needs_ci() {
    needs_lint
    needs_llvm
    cat <<END
libclang-rt-dev clang libclang_rt.fuzzer
perl command prove
chromium command chromium chromium-browser
fonts-dejavu-core file /usr/share/fonts/truetype/dejavu/DejaVuSans.ttf
bochs command bochs
bochs-term file /usr/lib/*/bochs/plugins/libbx_term*
bochsbios file /usr/share/bochs/BIOS-bochs-latest
vgabios file /usr/share/vgabios/vgabios.bin
man-db command man
END
}

is_x86() {
    case $(uname -m) in x86_64 | amd64 | i?86) ;; *) false ;; esac
}

have() {
    kind=$1
    shift
    case $kind in
    command) for name; do command -v "$name" && return; done; false ;;
    file) for name; do [ -e "$name" ] && return; done; false ;;
    header) printf '#include <%s>\n' "$@" | ${HOST_CC:-cc} -E - ;;
    module) "$python" -c "import importlib.util as u; exit(not u.find_spec('$1'))" ;;
    clang) find "$(clang -print-resource-dir)/" -name "$1*" | grep . ;;
    esac >/dev/null 2>&1
}

missing() {
    "needs_$purpose" | while read -r package probe; do
        # shellcheck disable=SC2086 # the probe is several words, and may be a pattern
        have $probe || echo "$package"
    done | sort -u | xargs
}

fail() {
    echo "$*" >&2
    exit 1
}

install_packages() {
    echo "pagelab needs these packages: $*" >&2
    have command apt-get ||
        fail "Those are Debian's names. Install your system's equivalents: see docs/setup.md."
    as_root=
    if [ "$(id -u)" != 0 ]; then
        have command sudo || fail "There is no sudo here. As root, run: apt-get install $*"
        as_root="sudo -n"
    fi
    if [ -t 0 ]; then
        printf 'Install them with %sapt-get? [Y/n] ' "${as_root:+sudo }" >&2
        read -r answer || answer=no
        case $answer in
        '' | [Yy]*) as_root=${as_root:+sudo} ;;
        *) fail "Nothing was installed. To do it yourself: sudo apt-get install $*" ;;
        esac
    fi
    # One unreachable source fails the update, and need not stop the installation.
    $as_root apt-get update -qq </dev/null >&2 || true
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" </dev/null >&2 ||
        fail "The installation failed. To try it yourself: sudo apt-get install $*"
}

python=${PYTHON:-/usr/bin/python3}
[ -n "${PYTHON:-}" ] || [ -x "$python" ] || have command apt-get || python=python3

action=install
case ${1:-} in
--list | --missing)
    action=$1
    shift
    ;;
esac
purpose=${1:-run}
case $purpose in
build | run | debug | test | lint | ci) ;;
*) fail "usage: $0 [--list|--missing] [build|run|debug|test|lint|ci]" ;;
esac

case $action in
--list) "needs_$purpose" | cut -d ' ' -f 1 | sort -u | xargs ;;
--missing) missing ;;
install)
    [ -z "${PAGELAB_NO_SETUP:-}" ] || exit 0
    packages=$(missing)
    # shellcheck disable=SC2086 # one word a package
    [ -z "$packages" ] || install_packages $packages
    ;;
esac
