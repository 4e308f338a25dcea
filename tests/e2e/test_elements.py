import json

import jsonschema
import pytest
import yaml
from support import ROOT, refusal, throng

SCENARIOS = sorted([*ROOT.glob("scenarios/**/*.yaml"), *ROOT.glob("tests/scenarios/*.yaml")])


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(throng("elements", "--schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_the_schema_accepts_our_scenarios(validator, path):
    scenario = json.loads(json.dumps(yaml.safe_load(path.read_text())))
    validator.validate(scenario)


@pytest.mark.parametrize(
    "scenario",
    [{"duratoin": 1}, {"dt": -1}, {"model": "none"}, {"goals": {"a": {"at": [1, 2, 3]}}}],
)
def test_the_schema_rejects_faults(validator, scenario):
    assert not validator.is_valid(scenario)


def test_the_listing_has_units_ranges_and_defaults():
    listing = throng("elements", "social_force").stdout
    assert "force_distance" in listing
    assert "[number, m, 0.0001 to 10, default 0.08]" in listing
    assert listing in throng("elements").stdout
    assert "[distribution, m/s" in throng("elements", "speed").stdout
    assert "-1 to 4294967295" in throng("elements", "profiles").stdout
    assert "did you mean 'model'?" in refusal("elements", "models")
