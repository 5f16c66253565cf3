"""The one list of checks, most pressing first. A new check is a `Check` in a file of this package, and a line here."""

from apps.actions.checks import ratings, risk, severities, worksheet

CHECKS = {
    check.code: check
    for check in (
        risk.UNTREATED,
        ratings.TO_AGREE,
        severities.HIDDEN_RISK,
        ratings.AWAITED,
        worksheet.MODE_WITHOUT_EFFECT,
        ratings.UNRATED_EFFECT,
        ratings.UNRATED,
        worksheet.NO_EFFECT,
        worksheet.NO_CONTROL,
        severities.TWO_SEVERITIES,
        worksheet.REPEATED_LINE,
        worksheet.FUNCTION_WITHOUT_MODE,
        worksheet.MODE_WITHOUT_CAUSE,
    )
}
