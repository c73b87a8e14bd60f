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
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        for number, block in enumerate(re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.S)):
            if re.search(r"^(flows|kind):", block, re.M):
                models[f"{page.name}-{number}"] = load(block)
    return models


RARER_KEYS = """
    parameters: {lot: 2, rule: fifo}
    controls: {lot: {from: 1, to: 9, step: 1, label: Lot size}, rule: {choices: [fifo, lifo]}}
    variables:
      open: {each: 2, as: k, initial: k}
      booked: {each: any}
    tables:
      route: {file: routes.csv, key: kind, columns: {place: at}}
      size: {key: kind, rows: [{kind: 1, parts: 2}]}
      base: {1: 0, 2: 10}
    stocks:
      bin: {each: 2, initial: 5}
    resources:
      crew: {servers: "open[1]", discipline: priority}
      press:
        each: base
        breakdowns:
          - {after: 50, repair: 2, use: [{any: [crew], line: common}], priority: {0: 2, 5: 1}}
          - {after: 80, repair: 5, job: finish}
      bed: {discipline: priority, preempt: drop, waiting_room: 2, when_full: bump}
    flows:
      order:
        arrivals: {rate: 1/h, if: "open[2] > 0", scale: "gamma(mean=1, sd=0.2)", scale_every: 1d}
        steps:
          - {spawn: part, group: "size[1].parts", wait: true}
          - {batch: 2, if: "open[1] > 0", timeout: 5}
          - - {use: bed, for: 1, priority: {0: 2, 5: 1}, renege_if: "open[1] > 1", on_drop: [{delay: 1}]}
            - unbatch
          - first_of: [[{take: "bin[1]"}], [{delay: 3}]]
          - set: {"booked[1, 2]": 1, "open[2]": 1}
      part:
        steps:
          - for_each: route[1]
            as: op
            steps: [{use: "press[op.place]", for: 1, together: {min: 1, max: 2}}]
          - {seize: [{any: press, line: common, as: p, least: "base[p]"}], setup: {by: 1, for: 2, initial: 0}}
          - release: [{any: press}]
    metrics:
      cost: {value: 3 * press.setups, label: Cost, unit: EUR, better: lower}
      double: 2 * cost
    run: {duration: 1d, until: "open[2] > 5", periods: {every: 1h, cycle: 1d}}
    """
MODELS = project_models() | {"rarer keys": load(RARER_KEYS)}


def closed_objects(schema, value, path=()):
    """Each map in the value whose keys the schema lists, with its path and that part of the schema."""
    if schema is True or schema is False:
        return
    if "$ref" in schema:
        schema = SCHEMA["definitions"][schema["$ref"].rpartition("/")[2]]
    if "if" in schema and Draft7Validator(schema["if"]).is_valid(value):
        yield from closed_objects(schema["then"], value, path)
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


def all_closed(schema):
    """Each part of the schema that lists its keys."""
    if isinstance(schema, dict) and schema.get("additionalProperties") is False:
        yield schema
    for part in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from all_closed(part)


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


def test_the_command_accepts_the_rarer_keys_too(saltus):
    (saltus.folder / "routes.csv").write_text("kind,at\n1,2\n")
    assert "no errors found" in saltus.run(RARER_KEYS, command="check").stdout


def test_only_a_flow_model_has_periods():
    epidemic = next(model for model in MODELS.values() if model.get("kind") == "epidemic")
    assert not VALIDATOR.is_valid(epidemic | {"run": {"periods": "1d"}})


def test_it_lists_the_keys_that_the_command_expects(saltus):
    shutil.copytree(ROOT / "examples", saltus.folder, dirs_exist_ok=True)
    (saltus.folder / "routes.csv").write_text("kind,at\n1,2\n")
    tried, listed = set(), set()
    for model in MODELS.values():
        for path, part in closed_objects(SCHEMA, model):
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
            listed.add(id(part))
            keys = set(re.split(", | or ", expected[1])) - {"..."}
            assert keys and keys <= set(part["properties"]), path
            if not is_item and path[-1:] != ("arrivals",):
                assert keys == set(part["properties"]), path
    assert len(tried) > 30
    flows = [SCHEMA["definitions"][name] for name in ("flow", "steps", "need", "held", "breakdown")]
    assert [list(part["properties"]) for part in all_closed(flows) if id(part) not in listed] == []
