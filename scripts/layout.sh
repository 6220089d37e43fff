#!/bin/sh
# scripts/layout.sh check|format FILE...    checks or mends the layout of C files
#
# Releases of clang-format disagree on the bodies of macros, where `(x) & 1` may be a cast, so those
# stay as they are written. The rest must suit every release that is installed, to hold on any system.
set -eu

# Options that select the lines outside any #define.
outside_macros() {
    awk 'function flush(last) { if (first) print "--lines=" first ":" last; first = 0 }
         /^ *# *define/ || continued { flush(NR - 1); continued = /\\$/; next }
         !first { first = NR }
         END { flush(NR) }' "$1"
}

releases() {
    for name in "$(command -v clang-format)" /usr/bin/clang-format-[0-9]*; do
        [ ! -x "$name" ] || readlink -f "$name"
    done | sort -u
}

action=$1
shift
tools=$(releases)
[ -n "$tools" ] || { echo "clang-format is missing: scripts/setup.sh lint" >&2 && exit 1; }

# Starting the tool is slow, so only the files that it objects to are taken one by one.
suspects() {
    "$tool" --dry-run "$@" 2>&1 | sed -n 's/:[0-9]*:[0-9]*: warning: .*clang-format-violations.*//p' |
        sort -u
}

# shellcheck disable=SC2086 # one word an option
lay_out() {
    lines=$(outside_macros "$file")
    [ -z "$lines" ] || "$tool" "$@" $lines "$file"
}

if [ "$action" = format ]; then
    tool=clang-format
    for file in $(suspects "$@"); do lay_out -i; done
fi
status=0
for tool in $tools; do
    "$tool" --dump-config >/dev/null
    for file in $(suspects "$@"); do
        lay_out --dry-run --Werror || { echo "$file: not as $tool lays it out" >&2 && status=1; }
    done
done
exit $status
