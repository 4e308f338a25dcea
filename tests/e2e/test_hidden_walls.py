"""A wall that stands behind another acts on nobody."""

import pytest
from support import run, trajectory, write

MODELS = "social_force johansson karamouzas zanlungo gcf collision_free_speed steering orca"


def track(folder, model, *walls):
    lines = ", ".join(f'"LINESTRING (2 {y}, 18 {y})"' for y in walls)
    text = f"""
        area: {{box: [0, -9, 20, 9]}}
        obstacles: [{lines}]
        model: {model}
        planner: straight
        duration: 8
        goals: {{east: {{at: [17, 0.1]}}}}
        crowds: [{{at: [[3, 0.22]], speed: 1.3, route: [east]}}]
    """
    run(write(folder / "s.yaml", text), "-o", folder / "s.h5")
    return trajectory(folder / "s.h5")


@pytest.mark.parametrize("model", [*MODELS.split(), "{social_force: {force_distance: 0.3}}"])
def test_a_hidden_wall_does_not_move_a_passer_by(tmp_path, model):
    alone, backed = track(tmp_path, model, 0), track(tmp_path, model, 0, -0.2)
    assert backed["x"] == pytest.approx(alone["x"], abs=1e-5)
    assert backed["y"] == pytest.approx(alone["y"], abs=1e-5)
