from playwright.sync_api import expect


def test_the_schema_needs_no_token_and_describes_the_bearer_scheme(client):
    schema = client.get("/api/v1/schema/", headers={"Accept": "application/json"}).json()
    assert schema["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    assert schema["paths"]["/api/v1/tokens/"]["post"]["security"] == [{"token": []}]


def test_a_request_can_be_tried_in_the_browser_offline(browse, engineer):
    page = browse(engineer, "/api/v1/docs/")
    operation = page.locator("#operations-account-tokens_create")
    operation.get_by_text("Make a token").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.locator("textarea").fill('{"name": "Tried"}')
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text("rp_")
    assert engineer.tokens.get().name == "Tried"
    assert page.evaluate("performance.getEntriesByType('resource').every((r) => r.name.startsWith(location.origin))")
