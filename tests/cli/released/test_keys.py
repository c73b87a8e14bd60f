"""The stored models hold every key that the schema has, so that no later version can drop one unnoticed."""

import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator, validators

HERE = Path(__file__).resolve().parent
SCHEMA = json.loads((HERE.parents[2] / "docs/model.schema.json").read_text(encoding="utf-8"))
# Each word of these would need a file of its own. The tests of tables and of units have them.
ONLY_THE_KEY = {"time_unit", "unit", "dates", "decimal", "durations", "separator", "missing", "negative"}


def entry(key, meaning, word=None):
    """A key that the schema repeats word for word, as with the options of tables, is one key."""
    return key, word, json.dumps(meaning)


def words_of(key, meaning):
    words = [word for part in [meaning, *meaning.get("anyOf", [])] for word in part.get("enum", [])]
    return [] if key in ONLY_THE_KEY else words


def offered(schema):
    if isinstance(schema, list):
        for part in schema:
            yield from offered(part)
    elif isinstance(schema, dict):
        for key, meaning in schema.get("properties", {}).items():
            if meaning is not True:  # Otherwise it is described in another place.
                yield from (entry(key, meaning, word) for word in [None, *words_of(key, meaning)])
            yield from offered(meaning)
        yield from offered([part for keyword, part in schema.items() if keyword not in ("properties", "if")])


def used_by(path):
    used = set()

    def note(validator, properties, value, schema):
        for key in properties.keys() & value.keys() if isinstance(value, dict) else ():
            used.update(entry(key, properties[key], word) for word in (None, str(value[key])))
        return Draft7Validator.VALIDATORS["properties"](validator, properties, value, schema)

    model = json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str))
    errors = validators.extend(Draft7Validator, {"properties": note})(SCHEMA).iter_errors(model)
    assert [f"{error.json_path}: {error.message}" for error in errors] == [], path
    return used


def test_the_schema_accepts_the_stored_models(release):
    assert all(used_by(path) for path in release.glob("*.yaml"))


@pytest.mark.usefixtures("this_release")
def test_every_key_is_in_a_stored_model():
    wanted = set(offered(SCHEMA))
    assert {"renege_if", "jockey"} <= {word or key for key, word, _ in wanted}
    used = set().union(*(used_by(path) for path in HERE.glob("*/*.yaml")))
    assert sorted(f"{key}: {word or meaning[:120]}" for key, word, meaning in wanted - used) == []
