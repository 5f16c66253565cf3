from django.apps import AppConfig


class ReliabilityConfig(AppConfig):
    name = "apps.reliability"

    def ready(self) -> None:
        from apps.projects.models import Topic
        from apps.ratings.subjects import KINDS, SubjectKind
        from apps.reliability.models import Subsystem
        from apps.reliability.selectors.allocation import subsystem_cards, subsystems_in

        KINDS[Topic.ALLOCATION] = SubjectKind(
            "subsystem", Subsystem, subsystems_in, "name", subsystem_cards, page="subsystems"
        )
