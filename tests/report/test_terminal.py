from dataclasses import replace
from pathlib import Path

import pytest

from planets.plan.model import Score, Step
from planets.report.digest import digest
from planets.report.terminal import print_steps, print_summary
from tests.report.weeks import busy_week, hostile_week, replanned_week


@pytest.fixture
def summary(capsys):
    def printed(*week, files=()):
        print_summary(digest(*week), files)
        return capsys.readouterr().out

    return printed


def test_the_summary_has_the_result_the_reasons_and_the_files(summary):
    path = Path("a" * 90) / "plan.xlsx"
    text = summary(*busy_week(), files=[path])
    for expected in ("2 of 3 jobs planned; 1 left out. Late: J2.", "2,400 kWh", "J3: It needs 9 of crew.", str(path)):
        assert expected in text


def test_a_workbook_that_could_not_be_replaced_is_called_out_of_date(summary):
    assert "out of date" not in summary(*busy_week(), files=[Path("week (2)/plan.xlsx")])
    assert "plan.xlsx is in use, and is now out of date" in summary(*busy_week(), files=[Path("plan (2).xlsx")])


def test_only_a_proven_plan_is_called_optimal(summary):
    case, plan = busy_week()
    bounded = replace(plan, bound=Score(unserved_kwh=1500, weighted_kwh=1500, cost=77))
    assert "Optimal" in summary(case, replace(bounded, status="optimal"))
    assert "optimal" not in (summary(case, plan) + summary(case, bounded)).lower()
    assert "less than 1,500 kWh" in summary(case, bounded)
    assert "less than 77." in summary(case, replace(plan, bound=Score(unserved_kwh=2400, weighted_kwh=2400, cost=77)))


def test_a_replan_says_what_changed(summary):
    text = summary(*replanned_week())
    assert "J1 moved from Mon 11 Jan 22:00 to Tue 12 Jan 06:00." in text
    assert "SHORT NOTICE: it is too late to give 48 h of notice to 10 customers." in text


def test_a_long_list_is_cut_short_and_says_so(summary):
    case, plan = busy_week()
    text = summary(case, replace(plan, notes=tuple(f"Note {k}." for k in range(30))))
    assert "Note 9.\n  ... and 20 more in the workbook." in text


@pytest.mark.parametrize("text", ["[red]x[/red]", "[/]", ":smile:", "</script><b>x", "=1+1", "a\\"])
def test_text_shows_as_typed(summary, text):
    assert f"out: {text}\n" in summary(*hostile_week(text))


def test_control_characters_cannot_steer_the_terminal(summary):
    assert "out: \\x1b[2J b\\u202e\n" in summary(*hostile_week("\x1b[2J\r\nb\u202e"))


def test_steps_are_numbered_with_their_effects_and_the_warning(capsys):
    print_steps(
        [
            Step(before_slot=1, action="open", switch="[b]", interrupts=True, customers_interrupted=7, reason="barred"),
            Step(before_slot=1, action="close", switch="T", effect="restores 7", max_loading=0.5, min_v_pu=0.98),
        ]
    )
    first, mark, second, warning = (" ".join(line.split()) for line in capsys.readouterr().out.splitlines())
    assert (first, mark) == ("1. Open [b]", "INTERRUPTS 7 customers: barred")
    assert second == "2. Close T restores 7 (50%, 0.980 pu)"
    assert "authorised person" in warning
