class ServiceError(Exception):
    """A service cannot start or be used. The message is written for the operator."""
