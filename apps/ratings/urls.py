from django.urls import path

from apps.projects.models import Topic
from apps.ratings import views
from apps.ratings.api import ratings, rounds
from apps.ratings.subjects import page_name

IN = "projects/<int:project_id>/"

urlpatterns = [
    *(
        path(IN + below + route, view, {"topic": topic.value}, name=page_name(name, topic))
        for topic, below in ((Topic.FMEA, ""), (Topic.ALLOCATION, "allocation/"))
        for route, view, name in (
            ("rate/", views.rate, "rate"),
            ("panel/", views.panel, "panel"),
            ("panel/rounds/new/", views.open_round, "round-open"),
            ("panel/agree/", views.agree, "agree"),
        )
    ),
    path(IN + "panel/rounds/<int:round_id>/", views.change_round, name="round-change"),
    path(IN + "panel/agreed/<int:agreed_id>/withdraw/", views.withdraw, name="agreed-withdraw"),
]

api_urlpatterns = [
    path(IN + "ratings/", ratings.Ratings.as_view(), name="ratings"),
    path(IN + "ratings/queue/", ratings.RatingQueue.as_view(), name="rating-queue"),
    path(IN + "ratings/cards/", ratings.RatingCards.as_view(), name="rating-cards"),
    path(IN + "rounds/", rounds.Rounds.as_view(), name="rounds"),
    path(IN + "rounds/progress/", rounds.Progress.as_view(), name="progress"),
    path(IN + "rounds/<int:round_id>/", rounds.RoundDetail.as_view(), name="round"),
    path(IN + "agreed-values/", rounds.AgreedValues.as_view(), name="agreed-values"),
    path(IN + "agreed-values/<int:agreed_id>/", rounds.AgreedValueDetail.as_view(), name="agreed-value"),
]
