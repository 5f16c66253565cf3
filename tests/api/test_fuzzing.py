"""Schemathesis on every operation, in process. Each request is rolled back, so none needs leaving out.

FUZZ_EXAMPLES=200 searches longer, and FUZZ_ONLY=PATTERN narrows it to some operations.
"""

import os
import re
from copy import deepcopy

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from hypothesis import Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from apps.accounts.services import make_token
from apps.computation.models import Job
from tests.api.examples import example_for
from tests.api.site import operations, schema, undone

pytestmark = pytest.mark.analyses

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 4))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def application(ids, settings):
    settings.API_REQUESTS_PER_MINUTE = 0
    settings.DEBUG_PROPAGATE_EXCEPTIONS = True
    schema()
    # The test's transaction must outlive each request. Django's test client does the same, and undoes it when used.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def grafts(good, generated):
    """The good value with one generated field at a time. A wholly generated one seldom gets past the first check."""
    if isinstance(good, list) and isinstance(generated, list) and generated:
        return [[graft, *good[1:]] for graft in grafts(good[0], generated[0])]
    if isinstance(good, dict) and isinstance(generated, dict):
        return [good | {name: value} for name, value in generated.items()][:8]
    return []


class Trial:
    """Of one operation."""

    def __init__(self, target, operation, ids, tokens):
        self.target, self.example = target, example_for(operation, ids)
        self.ids = operation.ids(ids | self.example.ids)
        self.headers = {"Authorization": f"Bearer {tokens[self.example.caller]}"}
        self.seen = set()

    def check(self, case):
        with undone():
            try:
                response = case.call(headers=self.headers)
            except Exception as error:
                error.add_note(f"Query {case.query!a:.500}, body {case.body!a:.1000}")
                raise
            assert not Job.objects.exclude(error="").exists(), f"Recomputation failed after {case.body!a}"
        case.validate_response(response, checks=CHECKS)
        return response

    def vary(self, **changes):
        """Sends the example, with those parts changed."""
        parts = {"path_parameters": self.ids, "query": self.example.query, "body": self.example.body} | changes
        if (key := ascii(parts)) in self.seen:
            return None
        self.seen.add(key)
        if parts["body"] is None:
            del parts["body"]
        elif "file" in self.example.body:
            parts["media_type"] = "multipart/form-data"
        return self.check(self.target.Case(**deepcopy(parts)))

    def generate(self, mode):
        @seed(7)
        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(self.target.as_strategy(generation_mode=mode, path_parameters=self.ids))
        def run(case):
            case.path_parameters = self.ids
            for query in grafts(self.example.query, case.query):
                self.vary(query=query)
            for body in grafts(self.example.body, case.body):
                self.vary(body=body)
            if self.example.body is None:
                self.vary(query=self.example.query | (case.query or {}))
            else:
                self.check(case)

        run()

    def run(self, operation):
        first = self.vary()
        assert first.status_code < 300, f"Give {operation.name} a request in tests/api/examples.py: {first.text}"
        for name in list(self.ids)[-1:]:
            assert self.vary(path_parameters=self.ids | {name: 2**63}).status_code == 404
        queries = {found["name"] for found in operation.definition.get("parameters", []) if found["in"] == "query"}
        if "offset" in queries:
            self.vary(query=self.example.query | {"limit": 1, "offset": 1})
            self.vary(query=self.example.query | {"offset": 2**63})
        if "/exports/" in operation.path and "FUZZ_EXAMPLES" not in os.environ:
            # Each file takes long to make, so the short run only tries what should be refused.
            for name in queries:
                assert self.vary(query={name: "9" * 30}).status_code in (400, 404)
        elif queries - {"limit", "offset"} or "requestBody" in operation.definition:
            for mode in GenerationMode:
                self.generate(mode)


def test_no_request_gets_a_500_or_an_answer_outside_the_schema(team, ids, application, subtests):
    tokens = {name: make_token(user=user, name="Fuzzing")[1] for name, user in team.users.items()}
    described = deepcopy(schema())
    for methods in described["paths"].values():
        for found in methods.values():
            # A made-up token or ETag would end nearly every request at the door. Other tests try those.
            found.pop("security")
            found["parameters"] = [given for given in found.get("parameters", []) if given["in"] != "header"]
    api = schemathesis.openapi.from_dict(described)
    api.app = application
    # Reading literals out of the source is slow, and would change the run with every commit.
    api.config.analysis.constants.enabled = False
    for operation in operations():
        if re.search(os.environ.get("FUZZ_ONLY", ""), operation.name):
            with subtests.test(operation.name):
                Trial(api[operation.path][operation.method], operation, ids, tokens).run(operation)
