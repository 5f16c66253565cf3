from django import template

from apps.accounts.sso import provider_name

register = template.Library()
register.simple_tag(provider_name, name="sso_name")
