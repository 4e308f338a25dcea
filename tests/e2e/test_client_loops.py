"""The Python client's loops, when one is left early and another begins."""

import itertools

import pytest
from bus_support import HALL, log_of, rows_of, summary_of
from support import write
from throng import Client, EventKind, Frame, Turn

TURNS = list(range(0, 100, 10))


@pytest.fixture
def start(processes, tmp_path):
    """Starts a run that fails soon if a turn is left hanging."""

    def run(*options, **more):
        hall = write(tmp_path / "hall.yaml", HALL)
        turns = ["--planner", "p", "--planner-every", 10, "--planner-timeout", 20]
        return processes.run(hall, "--steps", 100, *turns, *options, **more)

    return run


@pytest.fixture
def bus(start):
    live = start()
    with Client(live.address, name="p") as client:
        yield client
    assert summary_of(live)["steps"] == 100


def steps(turns, count=None):
    return [turn.step for turn in itertools.islice(turns, count)]


def in_one_loop(bus, act):
    for turn in bus.turns():
        act(turn)


def in_broken_loops(bus, act):
    for _ in TURNS:
        for turn in bus.turns():  # noqa: B007
            break
        act(turn)
    assert steps(bus.turns()) == []


def in_failing_loops(bus, act):
    failures = []  # their tracebacks keep the loops alive
    for _ in TURNS:
        with pytest.raises(ZeroDivisionError) as failure:
            for turn in (_loop := bus.turns()):
                act(turn)
                raise ZeroDivisionError
        failures.append((failure, _loop))
    assert steps(bus.turns()) == []


def in_loops_that_take_turns(bus, act):
    loops = [bus.turns(), bus.turns(), bus.turns()]
    for loop in itertools.islice(itertools.cycle(loops), len(TURNS)):
        act(next(loop))
    assert [steps(loop) for loop in loops] == [[], [], []]


def ending_turns_by_hand(bus, act):
    for turn in bus.turns():
        act(turn)
        bus.done(turn)
        bus.done(turn)


def test_however_the_loops_are_cut_the_planner_sees_and_does_the_same(start, tmp_path):
    def plan(manner):
        log, seen = tmp_path / f"{manner.__name__}.jsonl", []
        live = start("--command-log", log, ranks=2 if manner is in_broken_loops else 1)
        with Client(live.address, name="p") as bus:

            def act(turn):
                seen.append((turn.step, list(turn.people.x), rows_of(turn.events)))
                bus.set_property(turn.step // 10, "speed", 0.5)

            manner(bus, act)
        return seen, log_of(log), summary_of(live)["state_hash"]

    seen, log, _ = expected = plan(in_one_loop)
    assert [step for step, *_ in seen] == [entry["step"] for entry in log] == TURNS
    assert sum(row[2] == EventKind.CREATED for *_, rows in seen for row in rows) > 40
    for manner in in_broken_loops, in_failing_loops, in_loops_that_take_turns, ending_turns_by_hand:
        assert plan(manner) == expected, manner.__name__


def test_each_loop_has_its_own_topics(bus):
    first = bus.turns()
    assert len(next(first).people) > 0
    assert len(next(bus.turns(["events"])).people) == 0
    assert len(next(first).people) > 0
    assert steps(bus.turns(last=True)) == [*TURNS[3:], 100]


def test_frames_go_on_after_turns_and_turns_after_frames(bus):
    assert steps(bus.turns(), 2) == [0, 10]
    assert steps(bus.frames(interval=0.2), 3) == [10, 20, 30]
    assert steps(bus.turns(), 2) == [30, 40]
    assert steps(bus.frames(interval=0.2)) == [*TURNS[4:], 100]


def test_a_look_at_a_frame_leaves_the_turn_open(bus):
    seen = []
    for turn in bus.turns():
        assert next(bus.frames()).step == bus.set_property(0, "speed", 1).step == turn.step
        seen.append(turn.step)
    assert seen == TURNS


def test_messages_offer_an_open_turn_again(bus):
    assert steps(bus.turns(), 2) == [0, 10]
    assert next(bus.messages()).step == 10
    seen = []
    for message in bus.messages():
        if isinstance(message, Turn):
            seen.append(message.step)
            bus.done(message)
    assert seen == [*TURNS[1:], 100]


def test_a_loop_may_change_its_subscription(bus):
    sizes = []
    for turn in bus.turns():
        sizes.append(len(turn.people))
        bus.subscribe("events", lossless=True)
    assert sizes[0] > 0 and sizes[1:] == [0] * 9


def test_a_watcher_goes_on_after_a_break(processes, tmp_path):
    live = processes.run(write(tmp_path / "hall.yaml", HALL), "--steps", 100, "--paused")
    with Client(live.address) as bus:
        for step in range(6):  # more than a lossy client may leave unanswered
            assert next(frame for frame in bus.frames() if frame.step == step)
            bus.step()
        assert next(item for item in bus.messages() if isinstance(item, Frame))
        frames = bus.frames(interval=0.5)
        bus.resume()
        assert steps(frames)[-4:] == [25, 50, 75, 100]
    assert summary_of(live)["steps"] == 100
