from jobs import locks


def hold_workspace(workspace_id: int, *, shared: bool = False) -> None:
    """Keep still who has which address and who is in which collection, until the transaction ends.

    Whatever changes those takes the lock alone; whatever only relies on them takes it shared. Without it, an event
    and its contact that arrive at the same moment would each miss the other.
    """
    locks.hold("workspace", workspace_id, shared=shared)
