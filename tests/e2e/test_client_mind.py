"""The example of a module of the mind in Python."""

import json
import shlex
import shutil
import sys

from support import ROOT, throng
from test_minds import learn

CLIENT = ROOT / "net" / "python"
WORDS = ["env", f"PYTHONPATH={CLIENT}", sys.executable, str(CLIENT / "examples" / "router.py")]
MIND = ("--mind", f"router={shlex.join(WORDS)}")


def test_it_learns_and_resumes_as_if_unbroken(tmp_path):
    scores, usage = whole = learn(tmp_path, "whole", 4, *MIND)
    assert (usage[0]["east"], usage[0]["west"]) == (80, 0) and usage[3]["west"] > 10
    assert float(scores[3]["encounters"]) < 0.9 * float(scores[0]["encounters"])
    assert {day["finished"] for day in scores} == {"40"}

    parts = tmp_path / "parts"
    learn(tmp_path, "parts", 2, *MIND, "-n", 2)
    shutil.copytree(parts, tmp_path / "forgetful")
    progress = (parts / "progress.json").read_text()
    learn(tmp_path, "parts", 3, *MIND, "--resume")
    (parts / "progress.json").write_text(progress)  # as if killed just after the minds had saved
    assert learn(tmp_path, "parts", 4, *MIND, "--resume") == whole
    assert sorted(path.name for path in parts.glob("memory/router*")) == [
        "router.3.json",
        "router.4.json",
    ]

    memory = tmp_path / "forgetful" / "memory" / "router.2.json"
    kept = json.loads(memory.read_text())
    memory.write_text(json.dumps(kept | {"company": [0.0] * len(kept["company"])}))
    assert learn(tmp_path, "forgetful", 3, *MIND, "--resume")[1][2] != usage[2]

    (parts / "memory" / "router.4.json").unlink()
    words = ["learn", tmp_path / "hill.yaml", "-o", parts, "--iterations", 5, "--resume", *MIND]
    assert "router.4.json: cannot read this memory" in throng(*words, status=1).stderr


def test_it_leads_people_round_a_link_that_closes(tmp_path):
    closure = "closures=[{trail: east, from: 200}]"
    (day,), (usage,) = learn(tmp_path, "out", 1, *MIND, "--set", closure)
    assert usage["west"] > usage["east"] > 0 and usage["west"] + usage["east"] == 80
    assert day["finished"] == "40" and int(day["replanned"]) > 20
