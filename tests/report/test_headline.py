"""What the summary claims, and what it must not leave unsaid."""

from dataclasses import replace
from math import sqrt

import pytest

from planets.errors import Origin, Unread
from planets.plan.case import Case
from planets.plan.changes import with_inputs
from planets.plan.model import Score
from planets.report import wording
from planets.report.digest import digest
from planets.report.page import plan_page
from planets.report.terminal import print_summary
from planets.week.model import Job
from tests.report.clock_weeks import spur_week
from tests.report.test_workbook import opened, words
from tests.report.weeks import busy_week, edited, plan_of, sequenced
from tests.support import case_of, two_feeders


@pytest.fixture
def outputs(capsys):
    """The text of the terminal, the workbook's summary and the page."""

    def texts(*week):
        print_summary(digest(*week))
        return capsys.readouterr().out, words(opened(*week)["Summary"]), plan_page(digest(*week))

    return texts


def test_the_headline_loading_covers_the_steps(outputs):
    """While the tie parallels the two feeders, a higher voltage at SUB2 drives more through it than any slot sees."""
    case = case_of(edited(two_feeders(max_a=100), SUB2={"v_pu": 1.02}), [Job("J1", ("b",), 1)])
    plan = sequenced(case, plan_of(case, {"J1": 2}, {2: "S2 S3"}))
    facts, in_steps = digest(case, plan), max(step.max_loading or 0 for step in plan.steps)
    assert facts.at(2).loading.value == pytest.approx(350 / 11 / 1.02 / sqrt(3) / 100, rel=0.01)
    assert facts.loading.value == pytest.approx(in_steps, abs=1e-3) and in_steps > 1.5 * facts.at(2).loading.value
    for text in outputs(case, plan):
        assert f"{facts.loading.value:.1%}" in text and "during switching (sheet 1, step" in text


@pytest.mark.parametrize(
    ("kwh", "cost", "sentence"),
    [
        (1800, 0, "A better plan could save 600 kWh (25%) at most: no plan of these jobs loses less than 1,800 kWh."),
        (2400, 77, "loses less energy than this one. A cheaper one may exist, but none costs less than 77."),
        (0, 0, "Not proven best: a plan that loses less may exist."),
    ],
)
def test_the_bound_in_a_sentence(kwh, cost, sentence):
    case, plan = busy_week()
    bounded = replace(plan, bound=Score(unserved_kwh=kwh, weighted_kwh=kwh, cost=cost))
    assert wording.proof(digest(case, bounded)).endswith(sentence)


def test_the_bound_speaks_of_what_the_planner_makes_least():
    case, plan = spur_week()
    week = replace(case.week, settings=replace(case.week.settings, objective="customer-minutes"))
    bound = Score(unserved_kwh=0, weighted_kwh=0, cost=0, customer_minutes=20_400)
    assert "could save 2,400 customer-minutes (11%)" in wording.proof(
        digest(Case(case.network, week), replace(plan, bound=bound))
    )


def test_what_was_not_read_is_said_everywhere(outputs):
    case, plan = busy_week()
    unread = Unread.of("column Foreman", "", Origin("jobs.csv"))
    for text in outputs(Case(case.network, replace(case.week, warnings=(unread,))), plan):
        assert "Not read" in text and "In jobs.csv: column Foreman." in text


def test_a_changed_input_is_said_everywhere_though_the_plan_stays(outputs):
    case, plan = busy_week()
    previous = with_inputs(case, plan)
    changed = Case(edited(case.network, T={"max_a": 90}), case.week)
    for text in outputs(changed, plan, previous):
        assert "Inputs that differ" in text and "Nothing has changed" not in text


@pytest.mark.parametrize(("slot", "hinted"), [(1, False), (2, False), (3, True)])
def test_work_at_night_gets_a_hint_about_the_clock(slot, hinted):
    case = case_of(two_feeders(), [Job("J1", ("f",), 1)])
    topics = wording.attention(digest(case, plan_of(case, {"J1": slot}, {slot: "S6 T"})))
    hint = "1 job runs at night. To plan in working hours, add the setting clock: yes."
    assert [topic.sentences for topic in topics] == [[hint]] * hinted
