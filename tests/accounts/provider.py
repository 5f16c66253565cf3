"""An OpenID Connect provider on loopback, which admits whoever `claims` describes."""

import base64
import hashlib
import json
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
import requests

CLIENT_ID = "riskpanel"
CLIENT_SECRET = "a secret that only this test's provider knows"
START = "/accounts/oidc/sso/login/"


def callback_url(client, ca_file=True, **form):
    """Where the provider sends the browser back to."""
    answer = requests.get(client.post(START, form).url, allow_redirects=False, timeout=30, verify=ca_file)
    return answer.headers["Location"]


def sign_on(client, **form):
    return client.get(callback_url(client, **form))


class Provider(ThreadingHTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        # The ID token has the claims. So has the UserInfo, unless this is set.
        self.userinfo = None
        self.claims = {
            "sub": "1",
            "preferred_username": "planner",
            "name": "Line planner",
            "email": "planner@plant.example",
            "email_verified": True,
        }
        self.challenge = None


class Handler(BaseHTTPRequestHandler):
    def answer(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def do_GET(self):
        url, target = self.server.url, urlsplit(self.path)
        query = dict(parse_qsl(target.query))
        if target.path == "/authorization":
            self.server.challenge = query["code_challenge"]
            back = urlencode({"code": "granted", "state": query["state"]})
            self.answer({}, 302, Location=f"{query['redirect_uri']}?{back}")
        elif target.path == "/userinfo":
            self.answer(self.server.userinfo or self.server.claims)
        else:
            endpoints = {f"{name}_endpoint": f"{url}/{name}" for name in ("authorization", "token", "userinfo")}
            self.answer({"issuer": url, "jwks_uri": f"{url}/keys", **endpoints})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).decode().rstrip("=")
        if (form["client_secret"], proof) != (CLIENT_SECRET, self.server.challenge):
            return self.answer({"error": "invalid_grant"}, 400)
        claims = {"iss": self.server.url, "aud": CLIENT_ID, "exp": time.time() + 60} | self.server.claims
        self.answer({"access_token": "access", "token_type": "Bearer", "id_token": jwt.encode(claims, CLIENT_SECRET)})

    def log_message(self, *arguments):
        pass
