"""pagelab policies"""

from __future__ import annotations

import argparse

from pagelab import catalog, options, terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)


def main(args: argparse.Namespace) -> int:
    policies = list(catalog.policies().values())
    if args.json:
        terminal.print_json({"policies": policies})
        return 0
    rows = [(policy["name"], ", ".join(policy["needs"]) or "nothing", policy["summary"])
            for policy in policies]
    print(terminal.table([("policy", "needs", "rule"), *rows], left=3))
    print(f"\nThe default is {catalog.default('policy')}.")
    return 0
