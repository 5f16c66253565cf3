from django.urls import path

from apps.actions.api import actions as actions_api
from apps.actions.api import attention as attention_api
from apps.actions.api import checks as checks_api
from apps.actions.api import risk as risk_api
from apps.actions.views import actions, attention, checks, risk

IN = "projects/<int:project_id>/"

urlpatterns = [
    path(IN + "actions/", actions.action_list, name="actions"),
    path(IN + "actions/new/", actions.choose_line, name="action-choose"),
    path(IN + "actions/new/<int:line_id>/", actions.new_action, name="action-new"),
    path(IN + "actions/<int:action_id>/", actions.action, name="action"),
    path(IN + "actions/<int:action_id>/edit/", actions.edit_action, name="action-edit"),
    path(IN + "actions/<int:action_id>/rerate/", actions.rerate_lines, name="action-rerate"),
    path(IN + "actions/preview/<int:line_id>/", risk.preview_rank, name="action-preview"),
    path(IN + "actions/risk/", risk.before_and_after, name="action-risk"),
    path(IN + "actions/summary/", risk.summary, name="action-summary"),
    path(IN + "attention/", attention.attention_list, name="attention"),
    path(IN + "attention/checks/", checks.check_list, name="checks"),
    path(IN + "attention/reasons/", attention.reason_list, name="no-action-reasons"),
    path(IN + "attention/reasons/new/", attention.give_reason, name="no-action-new"),
    path(IN + "attention/reasons/<int:line_id>/withdraw/", attention.withdraw, name="no-action-withdraw"),
    path(IN + "settings/attention/", attention.rule, name="attention-rule"),
]

api_urlpatterns = [
    path("actions/", actions_api.AllActions.as_view(), name="all-actions"),
    path(IN + "actions/", actions_api.Actions.as_view(), name="actions"),
    path(IN + "actions/preview/", risk_api.Preview.as_view(), name="action-preview"),
    path(IN + "actions/<int:action_id>/", actions_api.ActionDetail.as_view(), name="action"),
    path(IN + "actions/<int:action_id>/lines/", actions_api.ActionLines.as_view(), name="action-lines"),
    path(IN + "actions/<int:action_id>/rerate/", actions_api.ActionRerate.as_view(), name="action-rerate"),
    path(IN + "risk/before-after/", risk_api.BeforeAfter.as_view(), name="risk-before-after"),
    path(IN + "risk/totals/", risk_api.RiskTotals.as_view(), name="risk-totals"),
    path(IN + "risk/over-time/", risk_api.RiskOverTime.as_view(), name="risk-over-time"),
    path(IN + "attention/", attention_api.AttentionList.as_view(), name="attention"),
    path(IN + "attention/status/", attention_api.AttentionStatus.as_view(), name="attention-status"),
    path(IN + "attention/rule/", attention_api.Rule.as_view(), name="attention-rule"),
    path(IN + "attention/reasons/", attention_api.Reasons.as_view(), name="no-action-reasons"),
    path(IN + "attention/reasons/<int:line_id>/", attention_api.ReasonDetail.as_view(), name="no-action-reason"),
    path(IN + "checks/", checks_api.Checks.as_view(), name="checks"),
]
