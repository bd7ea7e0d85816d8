"""A network, week and plan in which every field is used. The plan is a sample of the format, not a valid one."""

from datetime import datetime

from planets.network.model import Branch, Network, Node, Placement, State
from planets.plan.model import Booking, History, Plan, Score, Step
from planets.week.calendar import Calendar, Slot
from planets.week.model import Generator, Job, Resource, Settings, Week

# fmt: off
NETWORK = Network(
    (
        Node("007", 110, source=True, v_pu=1.02, angle_deg=-30, x=0.0, y=-1e-7, name="Süd"),
        Node("7", 20, p_kw=0.1 + 0.2, q_kvar=-1.125, profile="homes", customers=1200, weight=2.5),
        Node("NA", 20, gen_kw=40, gen_kvar=4, gen_profile="sun", shunt_kw=1, shunt_kvar=-50),
        Node("Mill, north", 20),
    ),
    (
        Branch("1E5", "007", "7", 0.1, 1.2, 700, g_us=3, b_us=-9, ratio=0.975, shift_deg=150, name="T 1"),
        Branch("S;1", "7", "NA", switch="breaker", change_cost=0, away_cost=2, remote=True),
        Branch("L", "NA", "Mill, north", 0.3, 0.1),
        Branch("T", "Mill, north", "7", switch="fuse", normally_open=True, locked=True, parallel=False),
    ),
    {"homes": (0.5, 1.125, 1 / 3), "sun": (0.0, 1.0, 0.0, 0.5)},
)
WEEK = Week(
    (
        Job("01", ("L", "Mill, north"), 2, '=1+1 "new"\npole', 1, 2, 3, True, needs={"crew": 1.5}),
        Job("1", ("NA",), 1, fixed=1, not_with=("01",), notified=True),
        Job("F", ("L",), 1, after=("1",), together_with=("01",), fault=True, needs={"van (4x4)": 1}),
    ),
    Calendar((
        Slot(datetime(2027, 1, 11, 8), datetime(2027, 1, 11, 16)),
        Slot(datetime(2027, 1, 11, 20), datetime(2027, 1, 12), 30),
        Slot(datetime(2027, 1, 12), datetime(2027, 1, 12, 7, 30)),
    ), "Europe/Madrid"),
    (Resource("crew", 3, {2: 0}), Resource("van (4x4)", 1)),
    (Generator("G1", 400, 25, ("NA", "Mill, north")),),
    Settings(upstream_first=False, v_min=0.925, v_max=1.05, wait_cost=2, late_cost=1500, change_cost=5, away_cost=0,
             lost_load_cost=8, move_cost=20, move_kwh=100, notice_hours=24, short_time_overload=1.1,
             disconnector_in_loop=True),
)
PLAN = Plan(
    jobs={"01": Booking(2, 3), "F": Booking(3, 4)},
    slots=(NETWORK.normal, State(frozenset({"T", "S;1"}), frozenset({Placement("G1", "NA")})), State(frozenset())),
    deferred={"1": "No crew in Süd."},
    steps=(
        Step(before_slot=2, action="open", switch="S;1", serves=("01",), time=datetime(2027, 1, 11, 20), location="7",
             remote=True, effect="Cuts NA.", interrupts=True, customers_interrupted=3, reason="No parallel.",
             max_loading=0.0, min_v_pu=0.98),
        Step(before_slot=2, action="connect", generator="G1", node="NA"),
        Step(before_slot=2, action="permit", job="01"),
        Step(before_slot=4, action="close", switch="S;1"),
    ),
    status="optimal",
    score=Score(unserved_kwh=10.5, weighted_kwh=26.25, cost=66),
    bound=Score(unserved_kwh=0, weighted_kwh=26.25, cost=60),
    history=History(2, {"01": Booking(1, 2), "gone": Booking(1, 1)}, {"F": 2}),
    after_week=State(frozenset({"S;1"})),
    starts_at=datetime(2027, 1, 11, 8),
    notes=("A note.",),
)
# fmt: on
