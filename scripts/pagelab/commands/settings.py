"""pagelab settings"""

from __future__ import annotations

import argparse

from pagelab import catalog, options, terminal

PAGE_HEAD = """\
# Settings

<!-- Made from lib/settings.def by: ./pagelab settings --markdown > docs/settings.md -->

A setting is a `key=value` word, in any letter case. Give it to a command with `--set KEY=VALUE`,
to the kernel on its command line, or in the shell with `set KEY VALUE`. `on` and `off` also stand
for 1 and 0. One marked *boot* is read once, from the kernel's command line.

The command chooses three for you: 3 `frames` for a typed string, enough `swap` for all the pages
of a replay, and `console`.

| Setting | Values | Default | Meaning |
|---|---|---|---|"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    form = parser.add_mutually_exclusive_group()
    options.add_json(form)
    form.add_argument("--markdown", action="store_true", help="print docs/settings.md")


def values(setting: catalog.Setting) -> str:
    return ", ".join(setting["choices"] or [f"{setting['lowest']} to {setting['highest']}"])


def main(args: argparse.Namespace) -> int:
    settings = list(catalog.settings().values())
    if args.json:
        terminal.print_json({"settings": settings})
    elif args.markdown:
        print(PAGE_HEAD)
        print(f"| `policy` | see `pagelab policies` | {catalog.default('policy')} | "
              "the replacement policy |")
        for setting in settings:
            print(f"| `{setting['name']}`{' *boot*' * setting['boot_only']} | {values(setting)} | "
                  f"{setting['default']} | {setting['help']} |")
    else:
        print(terminal.table([(f"{setting['name']}={setting['default']}",
                               f"{setting['help']} ({values(setting)})")
                              for setting in settings], left=2))
    return 0
