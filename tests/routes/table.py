"""Every route against every role. The other tests of this folder walk it.

F facilitator, M manager, E expert, B expert while a blind round is open, O outsider who is signed in,
A administrator (the facilitator is one here), * anybody. Whoever is not named is refused.
"""

from dataclasses import dataclass

from django.urls import get_resolver, reverse

_TABLE = """
account_login                   GET * POST *
account_logout                  GET * POST *
account_inactive                GET *
account_reauthenticate          GET FMEBO POST FMEBO
account_change_password         GET FMEBO POST FMEBO
account_set_password            GET FMEBO
password-link                   GET * POST *
first-admin                     GET * POST *
mfa_index                       GET FMEBO
mfa_authenticate                GET * POST *
mfa_reauthenticate              GET FMEBO POST FMEBO
mfa_activate_totp               GET FMEBO POST FMEBO
mfa_deactivate_totp             GET FMEBO POST FMEBO
mfa_view_recovery_codes         GET FMEBO
mfa_generate_recovery_codes     GET FMEBO POST FMEBO
mfa_download_recovery_codes     GET FMEBO
openid_connect_login            GET * POST *
openid_connect_callback         GET *
invitation                      GET * POST *
healthz                         GET *
profile                         GET FMEBO POST FMEBO
tokens                          GET FMEBO POST FMEBO
token-revoke                    POST F
people                          GET A POST A
person                          GET A POST A
person-activate                 POST A
person-deactivate               POST A
person-password-link            POST A
person-remove-two-step          POST A
home                            GET FMEBO
project-new                     GET FMEBO POST FMEBO
project-copy-new                GET FMEBO POST FMEBO

project                         GET FMEB
project-settings                GET F POST F
header                          GET FMEB
header-settings                 GET F POST F
project-archive                 POST F
project-restore                 POST F
members                         GET F POST F
member-change                   POST F
invitation-withdraw             POST F
seat-new                        GET F POST F
seat-take                       POST F
seat-edit                       GET F POST F
factors                         GET F POST F
scale-builtin                   POST F
factor-edit                     GET F POST F
columns                         GET F POST F
column-edit                     GET F POST F
conversion                      GET F POST F
ranking-settings                GET F POST F
fuzzy-system                    GET FMEB POST F
attention-rule                  GET F POST F
webhooks                        GET F POST F
webhook                         GET F POST F
webhook-secret                  POST F
webhook-delete                  POST F
webhook-test                    POST F
webhook-resend                  POST F
delivery-resend                 POST F

worksheet                       GET FMEB
line                            GET FMEB
line-row                        GET FMEB
line-new                        GET F POST F
line-edit                       GET F POST F
line-archive                    POST F
line-restore                    POST F
structure                       GET FMEB
structure-effects               GET FMEB
structure-causes                GET FMEB
part-new                        GET F POST F
part-edit                       GET F POST F
part-merge                      GET F POST F
part-split                      GET F POST F
links                           GET FMEB POST F
link-ends                       GET F
link-change                     POST F

rate                            GET FEB
rate-allocation                 GET FEB
panel                           GET FMEB
panel-allocation                GET FMEB
round-open                      GET F POST F
round-open-allocation           GET F POST F
round-change                    POST F
disputes-round                  POST F
agree                           GET F POST F
agree-allocation                GET F POST F
agreed-withdraw                 POST F

result-status                   GET FMEB
ranking                         GET FME
confidence                      GET FME
methods                         GET FME
working                         GET FME
weights                         GET FMEB
causes                          GET FME

actions                         GET FMEB
action                          GET FMEB POST F
action-choose                   GET F
action-new                      GET F POST F
action-edit                     GET F POST F
action-rerate                   POST F
action-preview                  GET FME
action-risk                     GET FME
action-summary                  GET FME
attention                       GET FME
checks                          GET FMEB
no-action-reasons               GET FME
no-action-new                   GET F POST F
no-action-withdraw              POST F

diagrams                        GET FMEB POST F
diagram                         GET FMEB POST F
diagram-influence               GET FMEB
diagram-csv                     GET FMEB
diagram-json                    GET FMEB
diagram-settings                GET F POST F
allocation                      GET FMEB
allocation-csv                  GET FME
subsystems                      GET FMEB POST F
subsystem-edit                  GET F POST F

baselines                       GET FME POST F
baseline                        GET FME POST M
baseline-compare                GET FME
baseline-verification           GET FME
baseline-content                GET F
history                         GET FMEB
history-export                  GET FMEB

import                          GET FEB POST FEB
import-detail                   GET F POST F
import-progress                 GET F
export                          GET FMEB
export-file                     GET FME
rating-sheet                    GET FEB

api:schema                      GET *
api:docs                        GET *
api:me                          GET FMEBO PATCH FMEBO
api:my-password                 PUT FMEBO
api:tokens                      GET FMEBO POST FMEBO
api:token                       GET F DELETE F
api:people                      GET A POST A
api:person                      GET A PATCH A
api:person-password-link        POST A
api:person-two-step             DELETE A
api:projects                    GET FMEBO POST FMEBO
api:suggestions                 GET FMEBO
api:methods                     GET FMEBO
api:weights                     GET FMEBO
api:all-actions                 GET FMEBO

api:project                     GET FMEB PATCH F DELETE F
api:project-restore             POST F
api:project-copies              POST FMEB
api:members                     GET FMEB POST F
api:member                      GET FMEB PATCH F DELETE F
api:seats                       GET FMEB POST F
api:seat                        GET FMEB PATCH F
api:invitations                 GET F POST F
api:invitation                  DELETE F
api:factors                     GET FMEB POST F
api:factor                      GET FMEB PATCH F DELETE F
api:scale                       PUT F
api:ranking-settings            GET FMEB PATCH F
api:fuzzy-system                GET FMEB PUT F DELETE F
api:webhooks                    GET F POST F
api:webhook                     GET F PATCH F DELETE F
api:webhook-secret              POST F
api:webhook-test                POST F
api:webhook-resend              POST F
api:deliveries                  GET F
api:delivery                    GET F
api:delivery-resend             POST F

api:lines                       GET FMEB POST F
api:lines-bulk                  PUT F
api:line                        GET FMEB PATCH F DELETE F
api:line-restore                POST F
api:items                       GET FMEB
api:part-elements               GET FMEB POST F
api:part-element                GET FMEB PATCH F DELETE F
api:part-element-merge          POST F
api:part-element-split          POST F
api:part-functions              GET FMEB POST F
api:part-function               GET FMEB PATCH F DELETE F
api:part-function-merge         POST F
api:part-function-split         POST F
api:part-modes                  GET FMEB POST F
api:part-mode                   GET FMEB PATCH F DELETE F
api:part-mode-merge             POST F
api:part-mode-split             POST F
api:part-effects                GET FMEB POST F
api:part-effect                 GET FMEB PATCH F DELETE F
api:part-effect-merge           POST F
api:part-effect-split           POST F
api:part-causes                 GET FMEB POST F
api:part-cause                  GET FMEB PATCH F DELETE F
api:part-cause-merge            POST F
api:part-cause-split            POST F
api:part-columns                GET FMEB POST F
api:part-column                 GET FMEB PATCH F DELETE F
api:conversion                  GET F POST F
api:links                       GET FMEB POST F
api:link                        GET FMEB PUT F DELETE F
api:link-causes                 GET FMEB
api:link-modes                  GET FMEB

api:ratings                     GET FMEB PUT FEB
api:rating-queue                GET FEB
api:rating-cards                GET FEB
api:rounds                      GET FMEB POST F
api:round                       GET FMEB PATCH F
api:progress                    GET FMEB
api:agreed-values               GET FME POST F
api:agreed-value                DELETE F
api:disputes                    GET FME
api:disputes-round              POST F
api:agreement                   GET FME

api:ranking                     GET FME
api:sweep                       GET FME
api:working                     GET FME
api:sensitivity                 GET FME
api:comparison                  GET FME
api:causes                      GET FME
api:confidence                  GET FME
api:fired-rules                 GET FME

api:actions                     GET FMEB POST F
api:action                      GET FMEB PATCH F
api:action-lines                GET FMEB
api:action-rerate               POST F
api:action-preview              GET FME
api:risk-before-after           GET FME
api:risk-totals                 GET FME
api:risk-over-time              GET FME
api:attention                   GET FME
api:attention-status            GET FME
api:checks                      GET FMEB
api:attention-rule              GET FMEB PATCH F
api:no-action-reasons           GET FME POST F
api:no-action-reason            GET FME PUT F DELETE F

api:diagrams                    GET FMEB POST F
api:diagram                     GET FMEB PATCH F DELETE F
api:diagram-undo                POST F
api:diagram-units               GET FMEB POST F
api:diagram-what-if             GET FMEB
api:diagram-best                GET FMEB
api:allocation                  GET FMEB PATCH F
api:allocation-results          GET FME
api:allocation-methods          GET FME
api:allocation-sweep            GET FME
api:subsystems                  GET FMEB POST F
api:subsystem                   GET FMEB PATCH F DELETE F
api:subsystem-import            POST F

api:baselines                   GET FME POST F
api:baseline                    GET FME
api:baseline-decision           POST M
api:baseline-compare            GET FME
api:baseline-verification       GET FME
api:baseline-content            GET F
api:history                     GET FMEB
api:history-export              GET FMEB

api:imports                     GET FMEB POST FEB
api:import                      GET F DELETE F
api:export-report               GET FME
api:export-aiag-vda             GET FME
api:export-rpn                  GET FME
api:export-worksheet            GET FME
api:export-rating-sheet         GET FEB
"""

# Secrets in a path are their own permission, and are tested with the accounts and the invitations.
_OTHER_ARGUMENTS = {"key": "wrong", "secret": "wrong", "provider_id": "none", "name": "worksheet.csv"}


def declared(patterns=None, namespace=""):
    """Each route's name and pattern, as Django has them."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(pattern, "url_patterns"):
            yield from declared(pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else namespace)
        else:
            yield f"{namespace}{pattern.name}", pattern


@dataclass(frozen=True)
class Route:
    name: str
    # By method, the letters of those who may.
    allowed: dict

    @property
    def is_api(self):
        return self.name.startswith("api:")

    @property
    def arguments(self):
        return list(PATTERNS[self.name].pattern.converters)

    def path(self, ids):
        # One set of pages serves every type of part. A failure mode has the most on them.
        known = _OTHER_ARGUMENTS | {"part_type": "mode", "part_id": ids.get("mode_id")} | ids
        path = reverse(self.name, kwargs={name: known[name] for name in self.arguments})
        return path + _QUERIES.get(self.name, "").format(**ids)


_QUERIES = {
    "action-preview": "?target_o=2",
    "api:action-preview": "?line={line_id}&target_o=2",
    "api:baseline-compare": "?before={approved_baseline}",
    "api:conversion": "?kind=design",
    "api:diagram-what-if": "?double=A",
    "api:rating-cards": "?id={line_id}",
    "api:suggestions": "?field=cause&text=a",
    "baseline-compare": "?before={approved_baseline}",
    "conversion": "?kind=design",
    "no-action-new": "?lines={line_id}",
    "part-new": "?parent={function_id}",
}

PATTERNS = dict(declared())
ROUTES = [
    Route(name, dict(zip(cells[::2], cells[1::2], strict=True)))
    for name, *cells in map(str.split, filter(None, _TABLE.splitlines()))
]
