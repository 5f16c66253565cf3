"""Small panels whose right answers can be worked out by hand."""

from apps.computation.services import update_ranking_settings
from apps.projects.services.seats import add_seat
from apps.ratings.services.ratings import Entry, import_ratings, set_ratings
from tests import papers

EXPERTS = ("expert", "second-expert", "third-expert")


def settle(team, **settings):
    update_ranking_settings(actor=team.facilitator, **settings)


def split_panel(team):
    """Three experts, a top of one and a closed round. Returns the lines.

    Line 1 leads with (6, 6, 6). Line 2 is (6, 5, 6), and its O is disputed: 3, 3 and 9. At 9 it would lead.
    Line 3 is far behind, whatever becomes of its wider dispute on D: 1, 1 and 10.
    """
    team.join("third-expert")
    settle(team, top_k=1)
    first, second, third = lines = team.add_lines(3)
    for name, occurrence, detection in zip(EXPERTS, (3, 3, 9), (1, 1, 10), strict=True):
        team.rate(name, {first: (6, 6, 6), second: (6, occurrence, 6), third: (1, 1, detection)})
    set_ratings(actor=team.member("third-expert"), entries=[Entry(second, "O", 9, comment="<b>Seen</b> twice in May")])
    team.close_rounds()
    return lines


def metro_door(team):
    """The paper's triangles, as ranges."""
    lines, entries = team.add_case_lines("metro-door-fuzzy"), []
    for line, row in zip(lines, papers.rows("metro-door-fuzzy"), strict=True):
        for factor in "SOD":
            low, middle, high = map(float, row[factor].strip("()").split(","))
            entries.append(Entry(line, factor, middle, low, high))
    import_ratings(actor=team.facilitator, seat=add_seat(actor=team.facilitator, name="Team"), entries=entries)
    return lines
