"""Recording a run, and playing recordings and results."""

import json
from collections import Counter

import numpy as np
import pytest
from bus_support import (
    HALL,
    Processes,
    finish,
    read_recording,
    rows_of,
    stored_events,
    summary_of,
)
from support import ROOT, THRONG, external, refusal, run, throng, trajectory, write
from throng import (
    Client,
    EventKind,
    Refused,
)

SAMPLES = ROOT / "tests" / "samples"


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    return write(tmp_path_factory.mktemp("hall") / "hall.yaml", HALL)


@pytest.fixture(scope="module")
def alone(hall):
    """The summary of a run without a bus. Its result is hall.h5."""
    return run(hall, "-o", hall.with_suffix(".h5"), "--fps", 5)


@pytest.fixture(scope="module")
def recording(hall, alone):
    path = hall.with_suffix(".rec")
    with Processes(hall.parent) as processes:
        live = processes.run(hall, "--bus-wait", "tape", ranks=3)
        throng("record", live.address, path, "--name", "tape", "--fps", 5)
        assert summary_of(live)["state_hash"] == alone["state_hash"]
    return path


@pytest.mark.sanitize
def test_the_recorder_has_every_event_once_and_every_position(hall, alone, recording):
    frames, events, topics = read_recording(recording)
    assert rows_of(events) == stored_events(hall)
    created = Counter(events.agent[events.kind == EventKind.CREATED])
    assert created == Counter(range(alone["created"]))
    assert {EventKind.LINE_CROSSED, EventKind.GOAL_REACHED, EventKind.LEFT} < set(events.kind)
    assert topics[0] == "geometry" and topics[-1] == "status" and "gap" not in topics

    assert list(frames) == sorted({*range(0, alone["steps"], 10), alone["steps"]})
    assert set(frames[100].rank) == {0, 1, 2}
    rows = trajectory(hall.with_suffix(".h5"))
    for step in range(0, alone["steps"], 10):
        people, exact = frames[step], rows[rows["frame"] == step // 10]
        assert list(people.id) == list(exact["id"]) and list(people.state) == list(exact["state"])
        assert np.allclose([people.x, people.y], [exact["x"], exact["y"]], 0, 1 / 256)
        velocity = people.speed * np.exp(1j * people.heading)
        assert np.allclose(velocity, exact["vx"] + 1j * exact["vy"], 0.02, 0.11)


@pytest.mark.parametrize("suffix", [".rec", ".h5"])
def test_a_player_gives_what_the_run_gave(recording, processes, tmp_path, suffix):
    source = recording.with_suffix(suffix)
    player = processes.serve("play", source, "--bus", 0, "--speed", 0, "--bus-wait", "again")
    throng("record", player.address, tmp_path / "again.rec", "--name", "again", "--fps", 5)
    finish(player)
    frames, events, _ = read_recording(recording)
    again, events_again, _ = read_recording(tmp_path / "again.rec")
    assert rows_of(events_again) == rows_of(events)
    assert len(again) >= len(frames) - 1  # a result has no frame between its own
    for step, people in again.items():
        for column in ("id", "x", "y", "speed", "state"):
            assert list(getattr(people, column)) == list(getattr(frames[step], column))


@pytest.mark.parametrize("suffix", [".rec", ".h5"])
def test_a_player_seeks_steps_and_stays(recording, processes, suffix):
    source = recording.with_suffix(suffix)
    player = processes.serve("play", source, "--bus", 0, "--paused", "--stay", "--seek", 4)
    with Client(player.address) as bus:
        frames = bus.frames()
        assert next(frames).time == 4 and list(bus.geometry.goals) == ["kiosk", "east"]
        bus.seek(2.1)
        frame = next(frames)
        assert frame.time == 2 and bus.inspect(3).x == pytest.approx(frame.people.x[3], abs=0.01)
        assert bus.step().step == 110
        with pytest.raises(Refused, match="player"):
            bus.remove(3)
        bus.seek(1e9)
        bus.resume()
        bus.seek(0)
        assert any(frame.step == 0 for frame in frames)
    assert json.loads(throng("send", player.address, "status").stdout)["seekable"]
    throng("send", player.address, "stop")
    finish(player)


def test_a_laboratory_file_plays(processes):
    path = next(external("").rglob("*.h5"))
    player = processes.serve("play", path, "--bus", 0, "--paused", "--seek", 10)
    with Client(player.address) as bus:
        assert next(bus.frames()).people.speed.max() > 0.1 and len(bus.geometry.walls) > 0


def test_damaged_recordings_play_as_far_as_they_go(recording, tmp_path):
    data, path = recording.read_bytes(), tmp_path / "damaged.rec"
    path.write_bytes(data[: len(data) // 2])
    assert "cut short" in throng("play", path, "--bus", 0, "--speed", 0).stderr
    path.write_bytes(data[:40])
    assert "no whole frame" in refusal("play", path)
    path.write_bytes(data.replace(b"recording 1", b"recording 2", 1))
    assert "newer Throng" in refusal("play", path)


def test_the_stored_recording_plays(processes):
    player = processes.serve(
        "play", SAMPLES / "recording-1.rec", "--bus", 0, "--speed", 0, "--paused"
    )
    with Client(player.address) as bus:
        frames = bus.frames(interval=1)
        first = next(frames)
        bus.resume()
        assert [frame.time for frame in frames] == [1, 2] and bus.geometry.title == "Sample"
        assert (list(first.people.x), list(first.people.y)) == ([1, 2], [1, 2.5])


def test_a_recorder_whose_run_dies_says_so_and_keeps_its_file(hall, processes, tmp_path):
    live = processes.run(hall, "--paused", "--bus-wait", "tape")
    path = tmp_path / "cut.rec"
    recorder = processes.start(THRONG, "record", live.address, path, "--name", "tape")
    throng("send", live.address, "step", 20)
    live.kill()
    assert "has gone" in finish(recorder, status=1)
    assert list(read_recording(path)[0]) == [0, 5, 10, 15, 20]
