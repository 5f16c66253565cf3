"""The two papers' cases, for the demo."""

from apps.projects.models import Member, Topic
from apps.ratings.services.rounds import update_round
from apps.reliability.formats.diagram import Json
from apps.reliability.models import Allocation, Diagram
from apps.reliability.services.allocation import import_subsystems, update_allocation
from apps.reliability.services.diagrams import add_diagram, editing, link_namesakes


def add_silane_diagram(actor: Member, document: Json) -> Diagram:
    """Call it once the project has its lines, for which the units then stand."""
    diagram = add_diagram(actor=actor, name="Silane supply system", document=document)
    with editing(actor=actor, diagram_id=diagram.pk) as draft:
        link_namesakes(actor, draft)
    diagram.undo_steps.all().delete()
    diagram.refresh_from_db()
    return diagram


def add_radar_allocation(actor: Member, data: bytes) -> Allocation:
    """The round is left open and not blind, so that a visitor can rate and see the shares move."""
    import_subsystems(actor=actor, data=data, filename="radar.csv", seat_name="The paper's panel")
    update_round(actor=actor, round_id=actor.project.rounds.get(topic=Topic.ALLOCATION).pk, blind=False)
    return update_allocation(actor=actor, reliability=0.9971429, hours=2.4)
