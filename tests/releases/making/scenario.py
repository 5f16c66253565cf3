"""Fills a site with every feature, through the API. A release that adds a feature adds it here."""

from datetime import timedelta
from pathlib import Path

from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib.auth.models import Group, Permission
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.services import create_user, make_token
from apps.notices import tasks as notices
from tests.releases.asking import Site

PASSWORD = "not a real password"
EXPERTS = ("design-expert", "quality-expert", "service-expert", "trainee")
HERE = Path(__file__).parent
DIAGRAM = {
    "units": {
        "Seal": {"failure": [1e-5, 2e-5, 3e-5, 4e-5, 6e-5], "membership": 0.8, "upper_membership": 0.9, "line": "1"},
        "Fan A": 0.01,
        "Fan B": 0.02,
        "Fan C": {"failure": [0.005, 0.01, 0.03], "description": "Spare"},
        "Mains": 0.001,
        "Battery": 0.05,
        "Unplaced": 0.5,
    },
    "structure": {
        "series": [
            "Seal",
            {"name": "Fans", "k": 2, "of": ["Fan A", "Fan B", "Fan C"]},
            {"parallel": ["Mains", "Battery"]},
        ]
    },
}


def upload(name, **options):
    return {"file": (name, (HERE / name).read_bytes()), **options}


class Project:
    """Paths are below the project's route. Each request takes place a minute after the last."""

    def __init__(self, site, clock, **values):
        self.site, self.clock = site, clock
        self.id = site.call("facilitator", "POST", "/api/v1/projects/", values)["id"]
        self.base = f"/api/v1/projects/{self.id}/"

    def call(self, method, path, body=None, who="facilitator"):
        self.clock.moment += timedelta(minutes=1)
        return self.site.call(who, method, self.base + path, body)

    def add(self, path, **body):
        return self.call("POST", path, body)["id"]

    def ids(self, path, key):
        return {row[key]: row["id"] for row in self.call("GET", path)["results"]}

    def staff(self, weights):
        self.add("members/", username="manager", role="manager")
        for name in weights:
            self.add("members/", username=name, role="expert")
        seats = self.ids("seats/", "name")
        for name, weight in weights.items():
            self.call("PATCH", f"seats/{seats[name]}/", {"weight": weight})

    def rate(self, who, ratings, keys="SOD"):
        entries = [
            {"line": line, "factor": key, "value": value}
            for line, values in ratings.items()
            for key, value in zip(keys, values, strict=True)
            if value
        ]
        self.call("PUT", "ratings/", entries, who)

    def close_rounds(self, topic="fmea"):
        for found in self.call("GET", f"rounds/?topic={topic}")["results"]:
            if not found["closed_at"]:
                self.call("PATCH", f"rounds/{found['id']}/", {"closed": True})

    def freeze(self, name, decision=None, **ranking_settings):
        self.call("PATCH", "ranking-settings/", ranking_settings)
        baseline = self.add("baselines/", name=name, note=f"Frozen for the {name.lower()} review")
        if decision:
            self.call("POST", f"baselines/{baseline}/decision/", {"status": decision, "comment": "Seen"}, "manager")


def _people():
    tokens = {}
    for name in ("facilitator", "manager", *EXPERTS, "leaver"):
        is_admin = name == "facilitator"
        password = PASSWORD if is_admin else None
        user = create_user(username=name, password=password, email=f"{name}@plant.test", admin=is_admin)
        tokens[name] = make_token(user=user, name="Program", days=3650)[1]
    return tokens


def _rows_of_libraries():
    """Two-step sign-in and single sign-on need a phone and a provider, so their rows are written directly."""
    user, group = User.objects.get(username="trainee"), Group.objects.create(name="Unused")
    permission = Permission.objects.order_by("id").first()
    group.permissions.add(permission)
    user.groups.add(group)
    user.user_permissions.add(permission)
    Authenticator.objects.create(user=user, type="totp", data={"secret": "NOTAREALSECRETAA"})
    address = EmailAddress.objects.create(user=user, email=user.email, verified=True, primary=True)
    EmailConfirmation.objects.create(email_address=address, key="not-a-real-key")
    account = SocialAccount.objects.create(user=user, provider="sso", uid="trainee-1", extra_data={"sub": "trainee-1"})
    app = SocialApp.objects.create(provider="unused", name="Unused", client_id="not-a-real-client")
    SocialToken.objects.create(app=app, account=account, token="not-a-real-token")


def _pump_panel(pump):
    pump.staff({"design-expert": 3, "quality-expert": 1, "service-expert": 1.5, "trainee": 0, "leaver": 1})
    pump.call("POST", "imports/", upload("pump.csv", seat="First draft"))
    line = pump.ids("lines/", "ref")
    said = {
        "design-expert": {"1": (7, 3, 5), "2": (10, 2, 5), "3": (4, 5, 4), "6": (8, 7, 6), "8": (9, 2, 2)},
        "quality-expert": {"1": (8, 5, 6), "2": (7, 3, 7), "3": (5, 8, 3), "6": (7, 8, 5), "8": (4, 4, 3)},
        "service-expert": {"1": (6, 8, 4), "2": (7, 1, 6), "5": (3, 7, 2), "6": (9, 6, None), "8": (2, 3, 5)},
        "trainee": {"1": (1, 1, 1), "9": (10, 10, 10)},
        "leaver": {"5": (4, 5, 3)},
    }
    for who, ratings in said.items():
        pump.rate(who, {line[ref]: values for ref, values in ratings.items()})
    remarks = [
        {"line": line["1"], "factor": "O", "value": 4, "low": 2, "high": 7, "comment": "Seen twice in the field"},
        {"line": line["5"], "factor": "D", "value": None, "comment": "Cannot judge"},
    ]
    pump.call("PUT", "ratings/", remarks, "quality-expert")
    pump.close_rounds()
    pump.call("DELETE", f"members/{pump.ids('members/', 'username')['leaver']}/")
    pump.add("agreed-values/", line=line["3"], factor="O", value=6, reason="Warranty data")
    pump.add("agreed-values/", line=line["9"], factor="D", value=4, reason="Heard on the line")
    withdrawn = pump.add("agreed-values/", line=line["1"], factor="D", value=2, reason="A guess")
    pump.call("DELETE", f"agreed-values/{withdrawn}/")
    # Into a closed round, so that the new round's reason holds the file's name.
    late = b"Ref,Failure mode,Cause,S,O,D\n8,Runs backwards,Phases swapped,7,3,4\n"
    pump.call("POST", "imports/", {"file": ("supplier-lead.csv", late), "seat": "Supplier"})
    return line


def _pump_links(pump):
    causes, modes = pump.ids("links/causes/", "name"), pump.ids("links/modes/", "name")

    def end(name):
        return {"kind": "cause", "id": causes[name]} if name in causes else {"kind": "mode", "id": modes[name]}

    for source, target, strength in (
        ("Blocked inlet", "Dry run", "High"),
        ("Loose bolt", "Worn seal", "Medium low"),
        ("Cavitates", "Leaks", "Low"),
    ):
        pump.add("links/", source=end(source), target=end(target), strength=strength)


def _pump_actions(pump, line):
    owner, today = "design-expert", timezone.localdate()
    done = {"status": "done", "evidence": "Test report 12"}

    def action(ref, description, **values):
        return pump.add("actions/", line=line[ref], description=description, **values)

    action("1", "Harder seal faces", on_cause=True, kind="prevention", owner=owner, due=str(today), target_o=2)
    action("3", "Paint marks on bolts", kind="detection", status="in_progress", owner_name="Assembly", target_d=2)
    action("5", "Rubber mounts", status="cancelled")
    pump.call("PATCH", f"actions/{action('6', 'Larger strainer', kind='prevention')}/", done)
    pump.rate("design-expert", {line["6"]: (8, 2, 3)})
    pump.rate("quality-expert", {line["6"]: (8, 3, 3)})
    pump.close_rounds()
    reopened = action("3", "Thread lock", on_cause=True)
    pump.call("PATCH", f"actions/{reopened}/", done)
    pump.rate("service-expert", {line["3"]: (4, 2, 3), line["5"]: (3, 2, 2)})
    pump.close_rounds()
    pump.call("PATCH", f"actions/{reopened}/", {"status": "open"})
    pump.call("PATCH", f"actions/{action('8', 'Phase relay')}/", done)
    pump.call("POST", "attention/reasons/", {"lines": [line["10"], line["7"]], "reason": "Guarded by the housing"})


def _pump_reliability(pump):
    diagram = pump.add("diagrams/", name="Cooling", document={"units": {"Seal": 0.1}, "structure": "Seal"})
    pump.call("PATCH", f"diagrams/{diagram}/", {"document": DIAGRAM})
    pump.call("POST", "subsystems/imports/", upload("subsystems.csv"))
    pump.call("PATCH", "allocation/", {"reliability": 0.9, "hours": 1000, "alpha": 0.8})
    subsystem, key = pump.ids("subsystems/", "name")["Pump"], next(iter(pump.ids("factors/?topic=allocation", "key")))
    pump.call("PUT", "ratings/?topic=allocation", [{"subsystem": subsystem, "factor": key, "value": 4}], EXPERTS[0])
    pump.close_rounds("allocation")
    pump.add("agreed-values/?topic=allocation", subsystem=subsystem, factor=key, value=6, reason="Like the last one")


def _pump(site, clock):
    """Anonymous, on ten levels, with a history of rounds and actions."""
    pump = Project(site, clock, name="Coolant pump", description="Größe 2, «wet end»", anonymous=True)
    line = _pump_panel(pump)
    _pump_links(pump)
    pump.freeze("Concept", "approved", top_k=3)
    # The settings refuse every target, so each delivery fails before any name is looked up.
    webhook = pump.add("webhooks/", url="https://mes.test/hook")
    pump.add("webhooks/", url="https://qms.test/hook", events=["baseline.approved"], active=False)
    pump.call("POST", f"webhooks/{webhook}/secret/")
    pump.call("POST", f"webhooks/{webhook}/test/")
    _pump_actions(pump, line)
    pump.call("DELETE", f"lines/{line['11']}/")
    pump.call("PATCH", f"lines/{line['9']}/", {"effect": "Loud noise"})
    pump.add("lines/", ref="12", item="Hose", failure_mode="Chafes", cause="No clip")
    pump.freeze("Prototype", "rejected", method="rpn")
    pump.freeze("Production", method="owga-dematel", alpha=0.8, operator="product")
    pump.call("PATCH", "ranking-settings/", {"method": "2tuple-lowga", "alpha": 0.7, "operator": "power-sum"})
    pump.call("PATCH", "attention/rule/", {"severity": 8, "score": 200, "score_method": "rpn"})
    pump.add("rounds/", subjects=[line["1"], line["2"]], blind=False, reason="New field data")
    pump.rate("service-expert", {line["1"]: (7, 6, 4)})
    for found in pump.call("GET", "rounds/")["results"]:
        if not found["closed_at"]:
            pump.call("PATCH", f"rounds/{found['id']}/", {"blind": False})
    _pump_reliability(pump)
    pump.add("invitations/", role="expert", email="newcomer@plant.test", seat=pump.ids("seats/", "name")["Supplier"])
    pump.call("DELETE", f"invitations/{pump.add('invitations/', role='manager')}/")
    return pump


def _door(site, clock):
    """Named raters, five levels, a further factor and an archived one, and a blind round that is open."""
    door = Project(site, clock, name="Door drive", anonymous=False, scale="5")
    door.staff({"design-expert": 1, "quality-expert": 2})
    levels = [{"value": value, "label": f"Cost {value}", "criteria": f"{value} days"} for value in range(1, 6)]
    door.add("factors/", key="C", name="Cost", levels=levels)
    archived = door.add("factors/", key="T", name="Time", levels=levels)
    door.call("POST", "imports/", upload("door.csv"))
    lines = list(door.ids("lines/", "ref").values())
    door.rate(
        "design-expert", dict(zip(lines, [(5, 3, 4, 2, 1), (3, 3, 3, 5, 2), (4, 2, 2, 1, 3)], strict=False)), "SODCT"
    )
    door.rate("quality-expert", dict(zip(lines, [(4, 4, 5, 3), (2, 1, 4, 4), (5, 3, 3, 2)], strict=False)), "SODC")
    door.call("DELETE", f"factors/{archived}/")
    door.close_rounds()
    door.freeze("Tender", "approved", method="me-owa", alpha=0.6, top_k=2)
    door.add("rounds/", blind=True, fresh=True, reason="After the winter trial")
    door.rate("quality-expert", {lines[1]: (3, 2, 2, 4)}, "SODC")


def _cabinet(site, clock):
    """Seven terms, one rater, and an edited fuzzy system."""
    cabinet = Project(site, clock, name="Gas cabinet", scale="7")
    cabinet.staff({})
    cabinet.call("POST", "imports/", upload("cabinet.csv"))
    cabinet.close_rounds()
    system = cabinet.call("GET", "fuzzy-system/")
    system["memberships"]["S"]["high"] = [5, 7, 8, 10]
    for rule in system["rules"]:
        rule["risk"] = "high" if rule["S"] == "very high" else rule["risk"]
    cabinet.call("PUT", "fuzzy-system/", {key: system[key] for key in ("memberships", "rules")})
    cabinet.freeze("Installation", "approved", method="fuzzy-rpn")


def build(clock):
    """Projects 1 to 3 are as above, 4 is an archived copy of the first, and 5 is empty."""
    site = Site(_people())
    pump = _pump(site, clock)
    _door(site, clock)
    _cabinet(site, clock)
    copy = pump.add("copies/", name="Coolant pump, size 3", ratings=True)
    site.call("facilitator", "DELETE", f"/api/v1/projects/{copy}/")
    Project(site, clock, name="Empty")
    site.call("manager", "POST", "/api/v1/tokens/", {"name": "MES", "read_only": True, "project": pump.id, "days": 1})
    site.call("facilitator", "PATCH", f"/api/v1/people/{User.objects.get(username='leaver').pk}/", {"active": False})
    _rows_of_libraries()
    clock.moment += timedelta(days=2)
    notices.catch_up()
    # An upload is kept for a day. This one waits in its preview.
    pump.call("POST", "imports/", upload("door.csv", dry_run=True))
    return site
