from django.dispatch import Signal

# workspace_id, member_id, contact_ids: an edge between the member and each of these appeared, changed or went.
edges_changed = Signal()
