from django.dispatch import Signal

# Sent with `event`, inside the transaction that wrote it. `record_many`, which writes lines and ratings, sends none.
recorded = Signal()
