"""The JSON Schema for editors accepts the project's models, and knows the same keys as the command."""

import copy
import json
import re
import shutil
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

ROOT = Path(__file__).resolve().parents[2]
SCHEMA = json.loads((ROOT / "docs/model.schema.json").read_text(encoding="utf-8"))
VALIDATOR = Draft7Validator(SCHEMA)
STRANGER = "zzqqzzqq"


def load(text):
    return json.loads(json.dumps(yaml.safe_load(text), default=str))


def project_models():
    models = {path.name: load(path.read_text(encoding="utf-8")) for path in sorted(ROOT.glob("examples/*.yaml"))}
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        for number, block in enumerate(re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.S)):
            if re.search(r"^(flows|kind):", block, re.M):
                models[f"{page.name}-{number}"] = load(block)
    return models


MODELS = project_models()


def closed_objects(schema, value, path=()):
    """Each map in the value whose keys the schema lists, with its path and that part of the schema."""
    if schema is True or schema is False:
        return
    if "$ref" in schema:
        schema = SCHEMA["definitions"][schema["$ref"].rpartition("/")[2]]
    for part in schema.get("anyOf", []) + schema.get("allOf", []):
        yield from closed_objects(part, value, path)
    if isinstance(value, list) and "items" in schema:
        for index, item in enumerate(value):
            yield from closed_objects(schema["items"], item, (*path, index))
    if isinstance(value, dict):
        others = schema.get("additionalProperties", True)
        if others is False:
            yield path, schema
        for key, item in value.items():
            yield from closed_objects(schema.get("properties", {}).get(key, others), item, (*path, key))


def with_a_stranger(model, path):
    changed = place = copy.deepcopy(model)
    for key in path:
        place = place[key]
    place[STRANGER] = 1
    return changed


def test_the_schema_is_well_formed():
    Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_valid(name):
    assert [f"{error.json_path}: {error.message}" for error in VALIDATOR.iter_errors(MODELS[name])] == []


def test_it_lists_the_keys_that_the_command_expects(saltus):
    shutil.copytree(ROOT / "examples", saltus.folder, dirs_exist_ok=True)
    tried = set()
    for model in MODELS.values():
        kind = SCHEMA["definitions"][model.get("kind", "flow")]
        for path, part in closed_objects({"allOf": [SCHEMA, kind]}, model):
            changed = with_a_stranger(model, path)
            # Which keys a step or a policy may have depends on its first.
            is_item = bool(path) and isinstance(path[-1], int)
            place = model
            for key in path:
                place = place[key]
            case = (id(part), next(iter(place), None) if is_item else "file" in place)
            if case in tried:
                continue
            tried.add(case)
            assert not VALIDATOR.is_valid(changed), path
            message = saltus.error(json.dumps(changed, indent=1), command="check")
            expected = re.search(rf"unknown key '{STRANGER}'.*?\n *expected ([^\n]*)", message, re.S)
            assert expected, (path, message)
            keys = set(re.split(", | or ", expected[1]))
            assert keys and keys <= set(part["properties"]), path
            if not is_item and path[-1:] != ("arrivals",):
                assert keys == set(part["properties"]), path
    assert len(tried) > 30
