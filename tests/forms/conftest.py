from tests.api.conftest import ids  # noqa: F401
