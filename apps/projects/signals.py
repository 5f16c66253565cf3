from django.dispatch import Signal

# With `actor`, the first facilitator, inside the transaction.
project_created = Signal()
# With `project_id`, after the commit of a change that results depend on.
project_changed = Signal()
# With `factor` and its new `scale`, inside the transaction. A receiver refuses by raising ValidationError.
scale_changing = Signal()
# With `invitation` and the `path` of its link, which is stored nowhere, inside the transaction.
invited = Signal()
