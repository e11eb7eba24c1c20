class InvalidInput(ValueError):
    """Something a user gave us cannot be used. The message is written for them."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
        self.message = message


def quoted(value: object, limit: int = 80) -> str:
    """A user's value, short and printable enough for a message."""
    text = "".join(character if character.isprintable() else " " for character in str(value)[: limit + 1])
    return f'"{text[:limit]}…"' if len(text) > limit else f'"{text}"'
