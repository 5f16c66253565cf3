from typing import Any

from allauth.account import forms as allauth_forms
from django import forms

from apps.accounts.services import people, tokens
from apps.core import limits

PASSWORD_HELP = "At least 10 characters. A few unrelated words make a good one."


def _new_password(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


class ProfileForm(forms.Form):
    name = forms.CharField(
        label="Full name", max_length=limits.NAME_CHARACTERS, required=False, help_text="As colleagues will see it."
    )
    email = forms.EmailField(
        label="Email address",
        max_length=people.EMAIL_CHARACTERS,
        required=False,
        help_text="Optional. Used only for notices about projects.",
    )


class ProfileEditForm(ProfileForm):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)


class IdentityForm(ProfileForm):
    username = forms.CharField(
        max_length=people.USERNAME_CHARACTERS,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
    )
    field_order = ["username"]


class NewPasswordForm(forms.Form):
    password = _new_password("Password", PASSWORD_HELP)
    password_again = _new_password("Password again")

    def clean_password_again(self) -> str:
        again = self.cleaned_data["password_again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError("The two passwords differ.")
        return again


class NewAccountForm(NewPasswordForm, IdentityForm):
    """Call `create_user(**form.account())` within `errors_into(form)`: a taken name or weak password shows there."""

    def account(self) -> dict[str, Any]:
        return {field: self.cleaned_data[field] for field in ("username", "password", "name", "email")}


class PersonForm(ProfileForm):
    admin = forms.BooleanField(
        label="Administrator", required=False, help_text="Manages accounts, and sees only their own projects."
    )


class PersonEditForm(PersonForm):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)


class NewPersonForm(PersonForm, IdentityForm):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["username"].widget.attrs["autocomplete"] = "off"


class TokenForm(forms.Form):
    LIVES = {7: "7 days", 30: "30 days", 90: "90 days", 365: "1 year", 1095: "3 years"}

    name = forms.CharField(max_length=limits.NAME_CHARACTERS, help_text="What will use it, such as “MES, line 2”.")
    project = forms.TypedChoiceField(coerce=int, empty_value=None, required=False)
    days = forms.TypedChoiceField(label="Expires after", choices=LIVES, coerce=int, initial=tokens.DEFAULT_DAYS)
    read_only = forms.BooleanField(
        label="Read-only", required=False, initial=True, help_text="Enough to pull rankings. It can change nothing."
    )

    def __init__(self, *arguments: Any, projects: dict[int, str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["project"].choices = [("", "All your projects"), *projects.items()]  # type: ignore[attr-defined]


class SignInForm(allauth_forms.LoginForm):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["login"].widget.attrs |= {"autofocus": True, "autocapitalize": "none"}
        self.fields["password"].help_text = ""
        for field in self.fields.values():
            field.widget.attrs.pop("placeholder", None)


class ChangePasswordForm(allauth_forms.ChangePasswordForm):
    WORDS = {
        "oldpassword": ("Current password", ""),
        "password1": ("New password", PASSWORD_HELP),
        "password2": ("New password again", ""),
    }

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for name, field in self.fields.items():
            field.label, field.help_text = self.WORDS[name]
            field.widget.attrs.pop("placeholder", None)
