"""validate.py FOLDER FILE...: judges YAML files by FOLDER/model.json, test.json and spec.json.

Prints a line for each file: its kind, "valid" or "invalid", and its path.
"""
import json
import sys

import jsonschema
import yaml


def validator(path):
    with open(path, encoding="utf-8") as file:
        schema = json.load(file)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def load(path):
    """The file as JSON would hold it, with every key as text; None if it is not YAML."""
    try:
        with open(path, "rb") as file:
            return json.loads(json.dumps(yaml.load(file, yaml.CSafeLoader), default=str))
    except (yaml.YAMLError, ValueError):
        return None


def kind_of(document):
    keys = document if isinstance(document, dict) else {}
    return "test" if "steps" in keys else "spec" if "specifications" in keys else "model"


validators = {kind: validator(f"{sys.argv[1]}/{kind}.json") for kind in ("model", "test", "spec")}
for path in sys.argv[2:]:
    document = load(path)
    kind = kind_of(document)
    print(kind, "valid" if validators[kind].is_valid(document) else "invalid", path)
