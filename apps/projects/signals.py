from django.dispatch import Signal

# With `actor`, the first facilitator, inside the transaction.
project_created = Signal()
# With `project_id`, after the commit of a change that results depend on.
project_changed = Signal()
# With `actor`, `factor`, its new `scale`, and `convert`, which is None if values keep their numbers. It is sent inside
# the transaction, before the change. A receiver refuses by raising ValidationError.
scale_changing = Signal()
# With `invitation` and the `path` of its link, which is stored nowhere, inside the transaction.
invited = Signal()
