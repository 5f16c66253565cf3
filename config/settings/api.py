"""The REST API and its schema."""

from config.settings import variables

API_REQUESTS_PER_MINUTE = variables.number("RISKPANEL_API_RATE", 12_000, least=0)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["apps.accounts.throttle.RateLimit"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["apps.core.parsers.JSONParser"],
    "DEFAULT_PAGINATION_CLASS": "apps.core.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "apps.core.schema.AutoSchema",
    "EXCEPTION_HANDLER": "apps.core.api.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Riskpanel",
    "DESCRIPTION": (
        "Send `Authorization: Bearer TOKEN`. Lists take `limit` and `offset`. A 400 names each field at fault and "
        "changes nothing. A project that you are not in is 404."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": r"/api/v1/(projects/\{project_id\}/(?=.))?",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "AUTHENTICATION_WHITELIST": ["apps.accounts.authentication.BearerAuthentication"],
}
