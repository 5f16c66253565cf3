"""Restates an OpenAPI schema as the promises that a program can rely on, in a form that `differences` compares."""

_UPPER, _LOWER = ("maximum", "maxLength", "maxItems"), ("minimum", "minLength", "minItems")


def _shape(schema, components, is_request, within=()):
    """`within` names the components that are being expanded, since a block diagram's parts nest without end."""
    if name := schema.get("$ref", "").rpartition("/")[2]:
        return {} if name in within else _shape(components[name], components, is_request, (*within, name))

    def inner(part):
        return _shape(part, components, is_request, within)

    shape = {key: schema[key] for key in ("type", "format", "default") if key in schema}
    if "enum" in schema:
        shape["values"] = {str(value): True for value in schema["enum"]}
    if is_request:
        shape |= {"(requires)": sorted(schema.get("required", [])), "is_enum": "enum" in schema}
        shape |= {key: {"(at most)": schema.get(key)} for key in _UPPER}
        shape |= {key: {"(at least)": schema.get(key)} for key in _LOWER}
        shape |= {"takes_null": True} if schema.get("nullable") else {}
    else:
        shape["always_has"] = dict.fromkeys(schema.get("required", []), True)
        shape["may_be_null"] = schema.get("nullable", False)
    if "properties" in schema:
        shape["fields"] = {name: inner(part) for name, part in schema["properties"].items()}
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            shape[key] = inner(schema[key])
    for key in ("allOf", "oneOf", "anyOf"):
        if key in schema:
            shape[key] = {str(place): inner(part) for place, part in enumerate(schema[key])}
    return shape


def _operation(operation, components):
    def bodies(holder, is_request):
        content = holder.get("content", {})
        return {kind: _shape(body.get("schema", {}), components, is_request) for kind, body in content.items()}

    parameters, request = operation.get("parameters", []), operation.get("requestBody", {})
    required = [found["name"] for found in parameters if found.get("required")]
    return {
        "id": operation["operationId"],
        "(requires)": required + (["a body"] if request.get("required") else []),
        "parameters": {found["name"]: _shape(found.get("schema", {}), components, True) for found in parameters},
        "request": bodies(request, True),
        "responses": {status: bodies(response, False) for status, response in operation["responses"].items()},
    }


def promises(document):
    components = document["components"]["schemas"]
    operations = {
        f"{method.upper()} {path}": _operation(operation, components)
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }
    return {"schema": operations}
