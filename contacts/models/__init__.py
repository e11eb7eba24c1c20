from contacts.models.credentials import ApiToken, SignInLink
from contacts.models.history import BoardSeat, ContactEducation, ContactWorkExperience, Investment, Stint
from contacts.models.people import CollectionContact, Contact, ContactEmail, ContactPhone, Organization
from contacts.models.teams import Collection, Member, MemberAddress, Role, User, UserCollection, Workspace

__all__ = [
    "ApiToken",
    "BoardSeat",
    "Collection",
    "CollectionContact",
    "Contact",
    "ContactEducation",
    "ContactEmail",
    "ContactPhone",
    "ContactWorkExperience",
    "Investment",
    "Member",
    "MemberAddress",
    "Organization",
    "Role",
    "SignInLink",
    "Stint",
    "User",
    "UserCollection",
    "Workspace",
]
