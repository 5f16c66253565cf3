from apps.accounts.services.entry import first_admin_path, sign_in
from apps.accounts.services.people import create_user
from apps.accounts.services.tokens import make_token

__all__ = ["create_user", "first_admin_path", "make_token", "sign_in"]
