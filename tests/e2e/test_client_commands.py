"""The Python client's commands that give each person their own value."""

import numpy as np
import pytest
from bus_support import EVENTFUL_HALL, log_of, summary_of
from support import run, write
from throng import Client, Refused, Who
from throng.commands import Commands

# Two rows of people, far enough apart to walk freely, and long enough to lie on two ranks.
PLACES = [[x, y] for y in (3, 9) for x in range(3, 28, 3)]
SPARSE_HALL = (
    EVENTFUL_HALL[: EVENTFUL_HALL.index("crowds:")]
    + f"crowds: [{{at: {PLACES}, speed: 1, route: [east]}}]\n"
    + EVENTFUL_HALL[EVENTFUL_HALL.index("doors:") :]
    + "block_size: 8\n"
).replace("states:\n", "states:\n  Sit: {goal: here, planner: stand}\n")
IDS = np.arange(len(PLACES))[::-1]


@pytest.fixture
def hall(tmp_path):
    return write(tmp_path / "hall.yaml", SPARSE_HALL)


@pytest.mark.sanitize
def test_each_gets_their_own_value_and_the_log_replays(hall, processes, tmp_path):
    log = tmp_path / "commands.jsonl"
    live = processes.run(hall, "--paused", "--command-log", log, ranks=2)
    with Client(live.address) as bus:

        def each(read):
            return [read(bus.inspect(person)) for person in IDS]

        bus.step()
        assert set(each(lambda person: person.rank)) == {0, 1}
        vx = np.linspace(0.1, 0.6, len(IDS))
        assert bus.set_velocity(IDS, vx, -0.25).count == len(IDS)
        bus.step(150)
        assert each(lambda person: person.vx) == pytest.approx(vx, abs=0.02)
        assert each(lambda person: person.vy) == pytest.approx([-0.25] * len(IDS), abs=0.02)
        assert bus.release(8).count == 1
        bus.step(100)
        assert bus.inspect(17).vy < -0.2 and bus.inspect(8).vy > -0.1
        assert bus.release(Who()).count == len(IDS)

        speeds = 1 + IDS / 16
        assert bus.set_values([*IDS, 999], "speed", [*speeds, 1]).count == len(IDS)
        assert each(lambda person: person.properties["speed"]) == list(speeds)
        goals = np.where(IDS % 2, "kiosk", "east")
        bus.set_goals(IDS, goals)
        assert each(lambda person: person.goal) == list(goals)
        points = np.column_stack([IDS + 1.5, 1 + IDS / 2])
        bus.set_goals(IDS, points)
        assert np.array_equal(each(lambda person: person.target), points)
        bus.step(5)
        states = np.where(IDS % 3, "Rest", "Sit")
        bus.set_states(IDS, states)
        assert each(lambda person: person.state) == list(states)
        bus.step(5)
        bus.set_routes(IDS, [["kiosk", "east"] if person % 4 else "east" for person in IDS])
        assert each(lambda person: person.goal) == list(np.where(IDS % 4, "kiosk", "east"))
        assert bus.set_velocity([], [], 0).count == bus.set_goals([], []).count == 0
        bus.step(5)
        bus.stop()
    assert run(hall, "--replay", log)["state_hash"] == summary_of(live)["state_hash"]


def test_one_bad_value_refuses_the_whole_command(hall, processes, tmp_path):
    log = tmp_path / "commands.jsonl"
    live = processes.run(hall, "--paused", "--steps", 20, "--command-log", log, ranks=2)
    with Client(live.address) as bus:
        for message, send in [
            ("twice", lambda: bus.set_velocity([1, 2, 1], 1, 0)),
            ("metres per second", lambda: bus.set_velocity([1, 2], [1, 1e30], 0)),
            ("speed", lambda: bus.set_values([1, 2], "speed", [2, -1])),
            ("nobody can stand", lambda: bus.set_goals([1, 2], [(3, 3), (-3, 3)])),
            ("did you mean 'Rest'", lambda: bus.set_states([1, 2], ["Rest", "Rst"])),
            ("0 goals", lambda: bus.set_routes([1, 2], [["kiosk"], []])),
        ]:
            with pytest.raises(Refused, match=message):
                send()
        bus.resume()
    assert summary_of(live)["state_hash"] == run(hall, "--steps", 20)["state_hash"]
    assert log_of(log) == []


class Echo(Commands):
    def command(self, **action):
        [fields] = action.values()
        return fields


@pytest.mark.parametrize(
    "ids", [[4, 2], (4, 2), np.array([4, 2], np.uint8), np.array([4.0, 2.0]), range(4, 0, -2)]
)
def test_one_value_is_for_all(ids):
    bus = Echo()
    assert bus.set_velocity(ids, np.float32(1), (2, 3)) == dict(ids=[4, 2], vx=[1, 1], vy=[2, 3])
    assert bus.set_values(ids, "speed", 2)["values"] == [2, 2]
    assert bus.set_goals(ids, "east")["goals"] == ["east", "east"]
    assert bus.set_goals(ids, (5, 6)) == dict(ids=[4, 2], x=[5, 5], y=[6, 6])
    assert bus.set_states(ids, "Rest")["states"] == ["Rest", "Rest"]
    assert bus.set_routes(ids, "east")["routes"] == [{"goals": ["east"]}] * 2


@pytest.mark.parametrize("one", [7, np.int64(7), np.array(7)])
def test_one_id_needs_no_list(one):
    assert Echo().set_velocity(one, 1, 2) == dict(ids=[7], vx=[1], vy=[2])
    assert Echo().release(one)["who"]["ids"] == [7]


def test_what_does_not_fit_the_ids_is_not_sent():
    bus = Echo()
    for kind, message, send in [
        (ValueError, "3 ids and 1 values of vy", lambda: bus.set_velocity([1, 2, 3], 0, [1])),
        (ValueError, r"shape \(2, 2\)", lambda: bus.set_values([1, 2], "speed", np.ones((2, 2)))),
        (ValueError, r"shape \(2, 3\)", lambda: bus.set_goals([1, 2, 3], np.ones((2, 3)))),
        (ValueError, "both goals and points", lambda: bus.set_goals([1, 2], ["east", (1, 2)])),
        (ValueError, "3 ids and 2 routes", lambda: bus.set_routes([1, 2, 3], ["kiosk", "east"])),
        (ValueError, "nan for the id 2", lambda: bus.set_velocity([1, 2], [1, np.nan], 0)),
        (TypeError, "mask", lambda: bus.set_velocity(np.array([True, False]), 1, 1)),
        (TypeError, "whole numbers", lambda: bus.set_velocity(np.array([0.5]), 1, 1)),
        (TypeError, "give ids", lambda: bus.set_states(Who(), "Rest")),
    ]:
        with pytest.raises(kind, match=message):
            send()
