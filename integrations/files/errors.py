from contacts.errors import InvalidInput


class UnreadableFile(InvalidInput):
    """The file as a whole cannot be imported. Nothing of it is kept."""

    def __init__(self, message: str) -> None:
        super().__init__("file", message)
