"""A small design FMEA, and short ways to rate it through the API.

Line 1 and 2  Leaks   Coolant lost, Motor burns
Line 3        Seizes  Motor burns
"""

from apps.worksheets.services import save_lines


class Pump:
    def __init__(self, team):
        self.team, self.api = team, team.api("facilitator")
        rows = [("Leaks", "Coolant lost", "Wrong rubber"), ("Leaks", "Motor burns", "Cut at fitting")]
        rows.append(("Seizes", "Motor burns", "No grease"))
        drafts = [dict(zip(("failure_mode", "effect", "cause"), row, strict=True)) for row in rows]
        self.lines = save_lines(actor=team.facilitator, drafts=drafts).ids
        self.lost, self.burns = self.effect("Coolant lost"), self.effect("Motor burns")

    def effect(self, name):
        return self.team.project.effects.get(name=name).pk

    def rate(self, name, severities):
        entries = [{"effect": effect, "factor": "S", "value": value} for effect, value in severities.items()]
        answer = self.team.api(name).put("ratings/", entries)
        assert answer.status_code == 200, answer.json()

    def rate_lines(self, name, occurrence=3, detection=4):
        self.team.rate(name, dict.fromkeys(self.lines, (None, occurrence, detection)))

    def post(self, route, body):
        answer = self.api.post(route, body)
        assert answer.status_code in (200, 201), answer.json()
        return answer.json()

    def ranked(self):
        """The ranking's rows in worksheet order."""
        answer = self.api.get("ranking/").json()
        return sorted(answer["results"] + answer["unrated"], key=lambda row: row["id"])

    def severities(self):
        return [row["pooled"]["S"] for row in self.ranked()]

    def queue(self, name="expert"):
        return self.team.api(name).get("ratings/queue/").json()

    def card(self, effect, name="expert"):
        (card,) = self.team.api(name).get(f"ratings/cards/?effect={effect}").json()
        return card

    def page(self, path, name="facilitator"):
        return self.team.browser(name).get(f"/projects/{self.team.id}/{path}")
