"""Stopping, going on, and taking each other's plans, with the tasks run in this process."""

import json
from dataclasses import replace

import planets
from planets import api
from planets.files.reading import Inputs
from planets.report.comparison.wording import finding
from planets.scenarios.batch import Batch
from planets.scenarios.fingerprint import program_fingerprint
from planets.scenarios.table import read_scenarios
from planets.scenarios.task import Search, Unfinished, run_task
from planets.scenarios.variants import variants_of


class Here:
    def __init__(self, most=99):
        self.most, self.ran = most, []

    def deliveries(self, tasks):
        for label, task in tasks.items():
            if len(self.ran) == self.most:
                raise Unfinished("Stopped.")
            self.ran.append(label)
            yield label, run_task(program_fingerprint(), task.payload, task.offers)


def compare(desk, workers, *lines):
    variants = variants_of(
        Inputs.load(desk.path / "network", desk.path / "week"), read_scenarios(desk.scenarios(*lines))[0]
    )
    return Batch(desk.path / "out", Search(), workers).run(variants)


def test_a_stopped_batch_goes_on_and_an_edited_scenario_is_planned_again(desk):
    stopped = compare(desk, Here(most=1), "A,jobs,J1,duration,3")
    assert (stopped.finished, [each.result.status for each in stopped.entries]) == (False, ["optimal", "unfinished"])
    for duration, ran in ((3, ["a"]), (3, []), (1, ["a"])):
        comparison = compare(desk, workers := Here(), f"A,jobs,J1,duration,{duration}")
        assert (comparison.finished, workers.ran) == (True, ran)
        assert comparison.entries[1].result.figures["unserved_kwh"] == 100 * 8 * duration + 300 * 8


def test_a_poor_search_does_not_make_a_change_look_good_or_bad(desk, monkeypatch):
    """Only a search in which J1 has a due date finds a good plan. The others start it in slot 3."""
    plan_week = api.plan_week

    def poor(network, week, **options):
        first, second = week.jobs
        late = week if first.due else replace(week, jobs=(replace(first, fixed=max(first.earliest, 3)), second))
        plan = plan_week(network, late, **options)
        return replace(plan, status="feasible", bound=None, score=planets.check_plan(network, week, plan).score)

    monkeypatch.setattr(api, "plan_week", poor)
    lines = (
        "due,jobs,J1,due,3",
        "more,resources,crew,capacity,2",
        "both,resources,crew,capacity,2",
        "both,jobs,J1,due,2",
        "both,jobs,J2,place,a",
        "slips,jobs,J1,earliest,3",
    )
    base, due, more, both, slips = compare(desk, Here(), *lines).entries

    # The plan of `both` is the best, but not valid for base; nor is that of base for `slips`.
    assert [each.result.found_for for each in (base, due, more, both, slips)] == ["due", "", "base", "", ""]
    assert finding(more, base).text == "No better and no worse, with no job moved."
    assert both.result.standing.beats(base.result.standing)
    network = planets.read_network(desk.path / "network")
    week = planets.read_week(desk.path / "week", network)
    plan = planets.read_plan(desk.path / "out/base/plan.json", week)
    assert planets.check_plan(network, week, plan).score == plan.score == plan_week(network, week).score
    assert "what-if" not in json.dumps(plan.notes)

    compare(desk, again := Here(), *lines)
    assert again.ran == []
