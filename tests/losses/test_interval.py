"""The interval load flow, against sampled load flows."""

import numpy as np
import pytest

from planets.errors import InputError
from planets.files.reading import read_network
from planets.network.flow import LoadFlow
from planets.network.interval import flow_ranges, parse_uncertainty, safety_lines, unsafe_slots
from planets.network.limits import Limits
from planets.network.model import Placement, State
from tests.losses.grids import awkward
from tests.support import SHARED, needs_shared, network_of, switch, two_feeders


def sampled(network, state, uncertainty, slot=None, count=60):
    """The four extreme corners, then random ones. Each node's four powers vary on their own."""
    demand = network.demand_kva(slot)
    parts = np.array([demand.real, 1j * demand.imag, (net := network.net_kva(slot) - demand).real, 1j * net.imag])
    errors = np.random.default_rng(0).choice([-1.0, 1.0], (count, *parts.shape))
    errors[:4] = np.array([[1, 1, -1, -1], [-1, -1, 1, 1], [1, -1, -1, 1], [-1, 1, 1, -1]])[:, :, None]
    flows = LoadFlow(network).solve_demands(state, list((parts * (1 + uncertainty * errors)).sum(axis=1)))
    return np.array([flow.v_pu for flow in flows]), np.array([flow.current_a for flow in flows])


def assert_inside(samples, interval):
    assert np.array_equal(np.isnan(samples[0]), np.isnan(interval.low))
    assert not (samples < interval.low).any()
    assert not (samples > interval.high).any()


@pytest.mark.parametrize("seed", range(20))
def test_sampled_load_flows_fall_inside(seed):
    network = awkward(seed)
    meshed = State(frozenset()) if not network.branch("T0").shift_deg else network.normal
    cut = State(network.normal.open | {next(b.id for b in network.branches if b.switch == "load-break")})
    for state in (network.normal, meshed, cut):
        ranges = flow_ranges(network, state, 0.2, slot=1)
        volts, amps = sampled(network, state, 0.2, slot=1)
        assert ranges.bounded
        assert_inside(volts, ranges.v_pu)
        assert_inside(amps, ranges.current_a)


def test_a_generators_island_has_ranges_too():
    network, state = two_feeders(), State(frozenset({"S2", "T"}), frozenset({Placement("G", "c")}))
    ranges, (volts, amps) = flow_ranges(network, state, 0.1), sampled(network, state, 0.1)
    assert_inside(volts, ranges.v_pu)
    assert_inside(amps, ranges.current_a)


def test_without_uncertainty_the_ranges_shrink_to_the_load_flow():
    network = awkward(3)
    ranges, flow = flow_ranges(network, network.normal, 0), LoadFlow(network).solve(network.normal)
    for end in ("low", "high"):
        assert getattr(ranges.v_pu, end) == pytest.approx(flow.v_pu, abs=1e-6)
        assert getattr(ranges.current_a, end) == pytest.approx(flow.current_a, abs=2e-3)


@needs_shared
def test_the_ranges_of_baran_33_are_under_one_and_a_half_times_the_spread():
    network = read_network(SHARED / "networks" / "baran-33")
    ranges = flow_ranges(network, network.normal, 0.1)
    for samples, interval in zip(sampled(network, network.normal, 0.1), (ranges.v_pu, ranges.current_a), strict=True):
        assert_inside(samples, interval)
        spread = np.abs(samples[0] - samples[1])
        assert ((interval.high - interval.low)[spread > 1e-9] < 1.5 * spread[spread > 1e-9]).all()


def test_nothing_is_promised_where_the_voltage_may_collapse():
    network = network_of([switch("S", "SUB", "a", r_ohm=10, x_ohm=0)], {"a": 2600})  # the line can deliver 3,025 kW
    assert flow_ranges(network, network.normal, 0.02).bounded
    assert not flow_ranges(network, network.normal, 0.2).bounded


def test_says_which_slots_are_safe_throughout():
    # 1,000 kW is 52.5 A: slot 2 is within the rating as written, but not with a tenth more.
    branches = [switch("S", "SUB", "a", max_a=55)]
    network = network_of(branches, {"a": 1000}, {"day": (0.5, 1.0, 0.9)}, profile="day")
    limits = dict.fromkeys((1, 2, 3), Limits.rated(network, 0.9, 1.1))

    assert unsafe_slots(network, [network.normal] * 3, limits, 0.01) == {}
    assert list(safety_lines(unsafe_slots(network, [network.normal] * 3, limits, 0.1), (1, 2, 3), 0.1)) == [
        "With each demand known to ±10%, slots 1 and 3 are safe throughout.",
        "Slot 2 is in doubt: at worst, S carries 57.8 A, over its limit of 55.0 A.",
    ]


@pytest.mark.parametrize(("text", "value"), [("10%", 0.1), ("10", 0.1), ("±2,5 %", 0.025), ("0.5%", 0.005), ("0", 0)])
def test_reads_a_percentage(text, value):
    assert parse_uncertainty(text) == pytest.approx(value)


@pytest.mark.parametrize("text", ["", "ten", "-5%", "150%", "nan", "0.1"])
def test_refuses_what_is_no_clear_percentage(text):
    with pytest.raises(InputError):
        parse_uncertainty(text)


def test_is_as_tight_as_codacs_hull_consistency_on_the_papers_equations():
    codac = pytest.importorskip("codac")
    x = codac.VectorVar(6)
    v_re, v_im, i_re, i_im, p, q = (x[k] for k in range(6))
    r, reactance = 4 / 11**2, 3 / 11**2
    ohm = (1 - v_re - (r * i_re - reactance * i_im), v_im + reactance * i_re + r * i_im)
    power = (v_re * i_re + v_im * i_im - p, v_im * i_re - v_re * i_im - q)
    laws = codac.CtcInverse(codac.AnalyticFunction([x], codac.vec(*ohm, *power)), codac.IntervalVector([[0, 0]] * 4))
    box = codac.IntervalVector([[0.7, 1.1], [-0.2, 0.2], [-3, 3], [-3, 3], [0.9, 1.1], [0, 0]])
    for _ in range(50):
        box = laws.contract(box) or box
    theirs = codac.sqrt(codac.sqr(box[0]) + codac.sqr(box[1]))

    network = network_of([switch("S", "SUB", "a", r_ohm=4, x_ohm=3)], {"a": 1000})
    ours = flow_ranges(network, network.normal, 0.1).v_pu

    assert theirs.diam() < 0.01
    assert theirs.lb() - 1e-5 <= ours.low[1] < ours.high[1] <= theirs.ub() + 1e-5
