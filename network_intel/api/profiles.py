"""A profile as the API takes and returns it."""

from collections.abc import Callable
from typing import Any

from rest_framework import serializers

from contacts.errors import InvalidInput, quoted
from contacts.history import SECTIONS, History
from contacts.identifiers import normalize_domain
from contacts.profiles import (
    MAX_VALUES,
    HistoryEntry,
    Place,
    Profile,
    clean_email,
    clean_linkedin_url,
    clean_phone,
    period_bounds,
)
from contacts.text import MAX_TEXT_LENGTH, tidy
from network_intel.api.base import StrictSerializer

MAX_HISTORY_ENTRIES = 500
MAX_STAFF = 10_000_000


class Text(serializers.CharField):
    """Optional, with null the same as empty."""

    def __init__(self, clean: Callable[[str], str] = tidy, **options: Any) -> None:
        self.clean = clean
        optional = {"required": False, "allow_null": True, "allow_blank": True, "max_length": MAX_TEXT_LENGTH}
        super().__init__(**{**optional, **options})

    def run_validation(self, *args: Any, **kwargs: Any) -> str:
        text = super().run_validation(*args, **kwargs)
        try:
            return self.clean(text) if text else ""
        except InvalidInput as error:
            raise serializers.ValidationError(error.message) from None


def _clean_domain(text: str) -> str:
    if domain := normalize_domain(text):
        return domain
    raise InvalidInput("domain", f"{quoted(text)} is not a domain.")


def _clean_period(text: str) -> str:
    period_bounds(text)
    return text


class EntrySerializer(StrictSerializer):
    place_field = "organization"
    is_dated = True
    needs_place = True

    def get_fields(self) -> dict[str, Any]:
        # "from" cannot be an attribute's name.
        dates = {name: Text(_clean_period, help_text="A year, a month or a day.") for name in ("from", "to")}
        return {self.place_field: Text(), **super().get_fields(), **(dates if self.is_dated else {})}

    def validate(self, attrs: dict[str, Any]) -> HistoryEntry:
        started, ended = attrs.pop("from", ""), attrs.pop("to", "")
        if started and ended and period_bounds(ended)[1] < period_bounds(started)[0]:
            raise serializers.ValidationError({"to": ["This is before `from`."]})
        name, domain = attrs.pop(self.place_field, ""), attrs.pop("domain", "")
        place = Place(name or domain, domain, attrs.pop("size", None), attrs.pop("stage", ""))
        if not place.name and (self.needs_place or place.size or place.stage or not any(attrs.values())):
            raise serializers.ValidationError({self.place_field: ["Name the place."]})
        return HistoryEntry(place if place.name else None, attrs, started, ended)


class CompanyEntrySerializer(EntrySerializer):
    domain = Text(_clean_domain)
    size = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=MAX_STAFF)
    stage = Text()


class WorkSerializer(CompanyEntrySerializer):
    needs_place = False
    title = Text()
    department = Text()


class EducationSerializer(EntrySerializer):
    place_field = "school"
    degree = Text()
    major = Text()


class BoardSerializer(CompanyEntrySerializer):
    role = Text()


class InvestmentSerializer(CompanyEntrySerializer):
    is_dated = False
    round = Text()
    role = Text()


def _values(clean: Callable[[str], str]) -> serializers.ListField:
    child = Text(clean, allow_null=False, allow_blank=False)
    return serializers.ListField(child=child, required=False, allow_null=True, max_length=MAX_VALUES)


def _section(entry: type[EntrySerializer]) -> Any:
    return serializers.ListSerializer(child=entry(), required=False, allow_null=True, max_length=MAX_HISTORY_ENTRIES)


class HistorySerializer(StrictSerializer):
    work = _section(WorkSerializer)
    education = _section(EducationSerializer)
    boards = _section(BoardSerializer)
    investments = _section(InvestmentSerializer)


class ProfileSerializer(HistorySerializer):
    name = Text()
    emails = _values(clean_email)
    phones = _values(clean_phone)
    linkedin_url = Text(clean_linkedin_url, max_length=500)


def split_profile(data: dict[str, Any]) -> tuple[Profile, History]:
    profile = Profile(**{name: value for name, value in data.items() if value and name not in SECTIONS})
    return profile, {name: data[name] or [] for name in SECTIONS if name in data}
