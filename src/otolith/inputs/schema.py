"""The JSON Schema of `assessment.yml`, from the same definitions as `docs/settings.md`."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from otolith.selectivity import FORMS
from otolith.settings import Settings
from otolith.settings.common import Parameter
from otolith.tables.layouts import LAYOUTS

SCHEMA_FILE = "assessment.schema.json"


class _WithShorthands(GenerateJsonSchema):
    """Pydantic describes the settings as they are held. This adds the shorter ways in which they may be typed."""

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().model_schema(schema)
        if issubclass(schema["cls"], Parameter):
            described["type"] = ["object", "number"]
        return described

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().function_before_schema(schema)
        if described.get("type") == "array" and "items" in described:
            return {"anyOf": [described, described["items"]]}  # one item stands for a list of it
        return described

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        return super().str_schema(schema) | {"type": ["string", "number"]}  # a name may be a number

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().default_schema(schema)
        if isinstance(described.get("default"), dict):
            del described["default"]  # an editor would paste a whole section
        return described

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema() -> dict[str, Any]:
    described = Settings.model_json_schema(schema_generator=_WithShorthands)
    described["properties"]["tables"]["propertyNames"] = {"enum": list(LAYOUTS)}
    described["$defs"]["SelectivityPeriod"]["properties"]["form"]["enum"] = list(FORMS)
    return {"$schema": _WithShorthands.schema_dialect, **described, "title": "Otolith's assessment.yml"}


def schema_text() -> str:
    return json.dumps(schema(), indent=1) + "\n"
