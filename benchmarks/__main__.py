"""Run every benchmark, or those named on the command line."""

import importlib
import os
import platform
import sys

NAMES = ["accuracy", "opportunistic"]

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name} ==", flush=True)
    importlib.import_module(f"benchmarks.{name}").main()
