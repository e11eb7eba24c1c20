from django.dispatch import Signal

# workspace_id, member_id, contact_ids, and kind: an EventKind or EntryKind.
# The member gained or lost evidence of that kind about these contacts.
evidence_changed = Signal()
