"""The config's JSON schema, with which editors complete and check the YAML.

It must not mark what the models accept. They also read 10% as 0.1 and "5" as 5, so Pydantic's own schema is widened.
"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from slotwise.reading.validation import share, split
from slotwise.settings.settings import Settings
from slotwise.study.config.keys import Config, HorizonConfig, Paper, Site, null

WHOLE = r"^\s*[-+]?\d+(\.0*)?\s*$"
NUMBER = r"^\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*$"
PERCENTAGE = r"^\s*[-+]?(\d+[.,]?\d*|[.,]\d+)\s*%\s*$"
# What a validator takes besides its field's type. Of one that is not listed, any other form may be right.
OTHER_FORMS: dict[Any, JsonSchemaValue] = {
    share: {"type": "string", "pattern": PERCENTAGE},
    split: {"type": ["string", "number"]},
    null: {"const": "null"},
}
LIMITS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
MERGED = (Config, HorizonConfig, Paper)  # with the main config's, so a file may give only some of their keys


class Lenient(GenerateJsonSchema):
    """A generator of JSON schemas that allow every form which the models accept, such as "10%" for a number."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        """Leave out titles, which would only repeat the keys."""
        return False

    def int_schema(self, schema: core_schema.IntSchema) -> JsonSchemaValue:
        """Allow a whole number written as text."""
        return super().int_schema(schema) | {"type": ["integer", "string"], "pattern": WHOLE}

    def float_schema(self, schema: core_schema.FloatSchema) -> JsonSchemaValue:
        """Allow a number written as text."""
        return super().float_schema(schema) | {"type": ["number", "string"], "pattern": NUMBER}

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        """Allow a number where text is wanted."""
        # Without the pattern, since an editor's \w knows only ASCII.
        found = super().str_schema(schema) | {"type": ["string", "number"]}
        return {key: value for key, value in found.items() if key != "pattern"}

    def bool_schema(self, schema: core_schema.BoolSchema) -> JsonSchemaValue:
        """Allow text or a number for a switch."""
        return {"type": ["boolean", "string", "integer"]}

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        """Allow the other forms that a field's validator converts."""
        usual = super().function_before_schema(schema)
        anything_else = {"not": {"type": usual["type"]}} if usual.get("type") in ("array", "object") else {}
        return {"anyOf": [usual, OTHER_FORMS.get(schema["function"]["function"], anything_else)]}


def _with_limits(node: Any) -> Any:
    """A schema with Pydantic's names for a validated field's limits replaced by JSON Schema's."""
    if isinstance(node, list):
        return [_with_limits(item) for item in node]
    if not isinstance(node, dict):
        return node
    kept = {key: _with_limits(value) for key, value in node.items() if key not in LIMITS}
    limits = {LIMITS[key]: value for key, value in node.items() if key in LIMITS and isinstance(value, int | float)}
    return limits | kept


def _or_null(form: JsonSchemaValue) -> JsonSchemaValue:
    notes = {key: form.pop(key) for key in ("description", "default") if key in form}
    forms = form.get("anyOf", [form])
    return notes | {"anyOf": forms if {"type": "null"} in forms else [*forms, {"type": "null"}]}


def config_schema() -> str:
    """The content of config/config.schema.json."""
    _, found = models_json_schema([(Config, "validation"), (Settings, "validation")], schema_generator=Lenient)
    models = _with_limits(found["$defs"])
    for model in MERGED:
        del models[model.__name__]["required"]
    settings = models[Site.__name__]["properties"]["settings"]
    options = models.pop(Settings.__name__)["properties"]
    settings |= {"additionalProperties": False, "properties": {name: _or_null(form) for name, form in options.items()}}
    top = models.pop(Config.__name__) | {"title": "The slotwise study"}
    return json.dumps({"$schema": Lenient.schema_dialect, **top, "$defs": models}, indent=2) + "\n"
