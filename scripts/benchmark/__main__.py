"""Runs one of the benchmarks. Run nothing else on the machine meanwhile.

Each is a module of this package, with a command line of its own: python -m scripts.benchmark NAME --help
"""

import argparse
import runpy
import sys
from pathlib import Path
from pkgutil import iter_modules

names = [module.name for module in iter_modules([str(Path(__file__).parent)]) if not module.name.startswith("_")]
parser = argparse.ArgumentParser(prog="python -m scripts.benchmark", description=__doc__)
parser.add_argument("name", choices=names)
name = parser.parse_args(sys.argv[1:2]).name
del sys.argv[1]
runpy.run_module(f"scripts.benchmark.{name}", run_name="__main__", alter_sys=True)
