"""Django's SMTP backend, with the site's certificate authorities and with passwords in any script."""

import smtplib
import ssl
from base64 import b64encode
from functools import cached_property
from typing import Any

from django.core.mail.backends import smtp

from apps.core import tls

ACCEPTED, GO_ON = 235, 334


class _Connection(smtplib.SMTP):
    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        """smtplib sends only ASCII, though the standard (RFC 4616) says UTF-8."""
        if (user + password).isascii():
            return super().login(user, password, **options)
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        ways = {"PLAIN": [f"\0{user}\0{password}"], "LOGIN": [user, password]}
        if not (way := next((way for way in ways if way in offered), None)):
            raise smtplib.SMTPNotSupportedError("The server offers neither AUTH PLAIN nor AUTH LOGIN.")
        code, reply = self.docmd("AUTH", way)
        for answer in ways[way]:
            if code == GO_ON:
                code, reply = self.docmd(b64encode(answer.encode(errors="surrogateescape")).decode())
        if code != ACCEPTED:
            raise smtplib.SMTPAuthenticationError(code, reply)
        return code, reply


class _TlsConnection(_Connection, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _TlsConnection if self.use_ssl else _Connection

    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        return tls.client_context()
