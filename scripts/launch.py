#!/usr/bin/python3 -E
"""Starts the pagelab command; ./pagelab is a link to this file.

The interpreter is named in full because the python3 first on PATH may not see the system's
packages, and -E keeps out variables meant for that other one. Python follows the link and looks
for modules beside this file.
"""

import sys

from pagelab.main import main

sys.exit(main(sys.argv[1:]))
