#!/usr/bin/python3 -ES
"""Starts the pagelab command; ./pagelab is a link to this file.

The interpreter is named in full because the python3 first on PATH may not see the system's
packages, and -E keeps out variables meant for that other one. -S leaves the search for packages
to the commands that use any. Python follows the link and looks for modules beside this file.
"""

import gc
import os
import sys


def start() -> int:
    # An installed copy writes nothing beside itself.
    if os.path.exists(os.path.join(sys.path[0], os.pardir, "build", "installed")):
        sys.dont_write_bytecode = True
    # Importing makes many objects and no garbage, and what is left at the end needs no sweeping.
    gc.set_threshold(100_000)
    from pagelab.main import main

    status = main(sys.argv[1:])
    gc.freeze()
    return status


sys.exit(start())
