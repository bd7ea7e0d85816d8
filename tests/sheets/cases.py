"""Plans on the clock, written by hand on `two_feeders`. Each passes the check.

SUB1 -S1- a -S2- b -S3- c -S6- f        ten customers each
                        :T
SUB2 -S4- d -S5------- e
"""

from dataclasses import replace

from planets.plan.model import History, Plan
from planets.plan.timeline import with_sittings
from planets.plan.verdict import judge
from planets.switching.precautions import with_precautions
from planets.week.model import Resource
from tests.clock_cases import at, clock_case, hours, job, steps_of
from tests.report.weeks import edited
from tests.support import two_feeders

INSTANT = dict.fromkeys(("manual_minutes", "remote_minutes", "lock_minutes", "earth_minutes", "travel_minutes"), 0)


def signed(case, text, now=None, previous=None):
    """The plan of these steps, with the precautions of a signed sheet."""
    history = History(at(now), previous.jobs) if now else None
    plan = Plan(jobs={}, slots=(), steps=with_precautions(case, steps_of(text)), rules=2, history=history)
    plan = with_sittings(case.week, plan)
    assert [str(fault) for fault in judge(case, plan).violations] == []
    return plan


def quick_case(jobs, network=None, **more):
    """Switching takes no time."""
    return clock_case(network or two_feeders(), jobs, **{**INSTANT, "upstream_first": False, **more})


def spur_outage(name, switch, start, end, *others):
    """The steps of a job that is cut off at one switch, and locked at the `others` too."""
    locks = (switch, *others)
    out = [f"open {switch}", *(f"lock {each} {name}" for each in locks)]
    out += [f"{action} {name}" for action in ("test", "earth", "permit")]
    back = [f"release {name}", f"unearth {name}", *(f"unlock {each} {name}" for each in locks), f"close {switch}"]
    return "".join(f"{time} {step};" for time, steps in ((start, out), (end, back)) for step in steps)


def bundled():
    """J1 and J2 share the area of b, which generates; c and f are moved over the tie. J1 ends first."""
    network = edited(
        two_feeders(fault_rating_ka=20),
        b={"gen_kw": 20, "life_support": 2},
        S2={"remote": True},
        SUB1={"sk_mva": 150},
        SUB2={"sk_mva": 100},
    )
    jobs = [job("J1", "b", 2, description="Replace the joint", recall=45), job("J2", "b", 3, description="Paint")]
    case = quick_case(jobs, network)
    text = """
        07:30 close T; 07:35 open S3; 07:40 open S2 @control
        07:45 lock S2 J1; 07:45 lock S2 J2; 07:50 lock S3 J1; 07:50 lock S3 J2; 07:52 isolate b J1; 07:52 isolate b J2
        07:55 test J1; 07:55 test J2; 08:00 earth J1; 08:00 earth J2; 08:00 permit J1; 08:00 permit J2
        10:00 release J1; 10:05 unearth J1; 10:06 reconnect b J1; 10:10 unlock S2 J1; 10:15 unlock S3 J1
        11:00 release J2; 11:05 unearth J2; 11:06 reconnect b J2; 11:10 unlock S2 J2; 11:15 unlock S3 J2
        11:20 close S2 @control; 11:25 close S3; 11:30 open T
    """
    return case, signed(case, text)


def held():
    """H stays earthed overnight. R is made live between its two sittings."""
    case = quick_case([job("H", "f", 6, split="hold"), job("R", "e", 4, split="restore")])
    text = spur_outage("H", "S6", "13:00", "Tue 11:00") + "16:00 release H; Tue 08:00 permit H;"
    text += spur_outage("R", "S5", "Wed 08:00", "Wed 10:00", "T") + spur_outage(
        "R", "S5", "Thu 08:00", "Thu 10:00", "T"
    )
    return case, signed(case, text)


def faulted():
    """f fails at 16:00. The only crew is recalled from J, and repairs it until two hours after its shift."""
    network, crew = edited(two_feeders(), S1={"switch": "breaker"}), Resource("crew", 1, hours=hours(8, 17))
    planned = job("J", "e", 3, needs={"crew": 1})
    before = quick_case([planned], network, resources=[crew])
    previous = signed(before, spur_outage("J", "S5", "14:00", "17:00", "T"))
    fault = job("F", "f", 2.5, fault=True, earliest=at("16:00"), needs={"crew": 1}, description="Cable fault")
    case = quick_case([planned, fault], network, resources=[crew])
    text = spur_outage("J", "S5", "14:00", "16:15", "T") + "16:00 trip S1;" + spur_outage("F", "S6", "16:30", "19:00")
    text += "16:35 close S1;" + spur_outage("J", "S5", "Tue 08:00", "Tue 08:45", "T")
    return case, signed(case, text, "16:00", previous), previous


def with_jobs(case, *jobs):
    return replace(case, week=replace(case.week, jobs=jobs))
