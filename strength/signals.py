from django.dispatch import Signal

# workspace_id, collection_id, contact_ids: some member's tie to each of these changed.
# at_once: a tie became private, so what the team sees must change in this very transaction.
ties_changed = Signal()
