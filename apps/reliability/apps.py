from django.apps import AppConfig


class ReliabilityConfig(AppConfig):
    name = "apps.reliability"

    def ready(self) -> None:
        from apps.projects.models import Topic
        from apps.ratings.subjects import MAIN_TYPES, SubjectType
        from apps.reliability.models import Subsystem
        from apps.reliability.selectors.allocation import subsystem_cards, subsystems_in

        MAIN_TYPES[Topic.ALLOCATION] = SubjectType(
            "subsystem", Subsystem, subsystems_in, "name", subsystem_cards, page="subsystems"
        )
