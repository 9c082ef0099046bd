"""The schema for editors accepts every shipped scenario, and no unknown key."""

import json
import tomllib

import jsonschema
from conftest import PROJECT, hydrolink


def test_the_schema_tells_good_scenarios_from_bad():
    schema = json.loads(hydrolink("schema"))
    kind = jsonschema.validators.validator_for(schema)
    kind.check_schema(schema)
    files = sorted(PROJECT.glob("scenarios/*.toml"))
    assert len(files) > 30
    for path in files:
        kind(schema).validate(tomllib.loads(path.read_text()))
    assert not kind(schema).is_valid({"format": 1, "cylinder": {"ram": {"boer": "80 mm"}}})
