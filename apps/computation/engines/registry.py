"""The ranking methods. Commands, the API and the pages all take their lists from here."""

from apps.computation.engines import action_priority, fuzzy_rpn, lowga, me_owa, owga_dematel, rpn, two_tuple_lowga
from apps.computation.engines.method import Method

METHODS: dict[str, Method] = {
    module.METHOD.name: module.METHOD
    for module in (
        two_tuple_lowga,
        lowga,
        me_owa,
        rpn,
        action_priority,
        fuzzy_rpn,
        owga_dematel,
    )
}
