"""Templates, scripts and styles, and putting them inside a page so that it is one file."""

import importlib.util
import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from planets.report import wording
from planets.week.calendar import WEEKDAYS
from planets.words import counted, listing

STATIC = Path(__file__).with_name("static")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.-]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


@cache
def templates(*more: Path) -> Environment:
    """The report's templates, and those in `more` folders."""
    environment = Environment(
        loader=FileSystemLoader([STATIC.with_name("templates"), *more]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(wording=wording, counted=counted, listing=listing, weekdays=WEEKDAYS)
    environment.globals.update(inline_script=inline_script, inline_style=inline_style, inline_plotly=inline_plotly)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def plotly_path() -> Path:
    """The plotly.js that the plotly package carries, found without importing the package."""
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def inline_plotly() -> Markup:
    return Markup(plotly_path().read_text(encoding="utf-8"))


def inline_style(*names: str) -> Markup:
    return Markup("\n".join((STATIC / name).read_text(encoding="utf-8") for name in names))


def inline_script(entry: str) -> Markup:
    """A module and all that it imports, as one. Their top-level names must therefore differ."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        source = (STATIC / name).read_text(encoding="utf-8")
        for needed in _IMPORT.findall(source):
            if needed not in modules:
                add(needed)
        modules[name] = _EXPORT.sub("", _IMPORT.sub("", source))

    add(entry)
    return Markup("\n".join(modules.values()))
