"""Reading a network and a week: from files, or from tables that are already in memory.

Each function checks all that it can before it raises, so that one InputError has every problem.
"""

from pathlib import Path

from planets.errors import InputError
from planets.files.importers import import_network, is_foreign
from planets.files.tables.book import Book, load_tables
from planets.files.tables.columns import NETWORK_TABLES, WEEK_TABLES
from planets.files.tables.readers.network import network_from
from planets.files.tables.readers.rows import Findings
from planets.files.tables.readers.week import week_from
from planets.network.model import Network
from planets.network.validation import network_problems
from planets.plan.case import Case
from planets.plan.validation import case_problems
from planets.week.model import Week


def read_network(path: Path | str) -> Network:
    """From our tables, or from a pandapower or MATPOWER file."""
    findings = Findings()
    network = _network(Path(path), findings)
    if network is None or findings.problems:
        raise InputError(findings.in_order())
    return network


def read_week(path: Path | str, network: Network) -> Week:
    return build_case(network, load_tables(path, WEEK_TABLES)).week


def read_case(network_path: Path | str, week_path: Path | str) -> Case:
    return build_case(Path(network_path), load_tables(week_path, WEEK_TABLES))


def build_case(network: Network | Book | Path, week: Book) -> Case:
    """From tables that `book.load_tables` has found, and that may have been edited since."""
    findings = Findings()
    grid = _network(network, findings)
    work = week_from(week, grid, findings)
    if grid is None or findings.problems:
        raise InputError(findings.in_order())
    case = Case(grid, work)
    if problems := case_problems(case):
        raise InputError(problems)
    return case


def _network(source: Network | Book | Path, findings: Findings) -> Network | None:
    if isinstance(source, Network):
        return source
    if isinstance(source, Book):
        return network_from(source, findings)
    try:
        if not is_foreign(source):
            return network_from(load_tables(source, NETWORK_TABLES), findings)
        network = import_network(source)
    except InputError as error:
        findings.problems += error.problems
        return None
    findings.problems += network_problems(network)
    return network
