"""Every route and method, for a member, members of other collections and a stranger."""

from collections import defaultdict
from contextlib import contextmanager
from typing import NamedTuple

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, include, path, re_path, resolve
from django.views.decorators.http import require_http_methods
from rest_framework.test import APIClient

from contacts.credentials import create_token
from contacts.identity.merging import merge_contacts
from contacts.invitations import invite
from contacts.models import ContactWorkExperience
from contacts.removal import remove_contact
from contacts.teams import add_member
from integrations.exclusions import exclude
from integrations.sync.accounts import connect
from integrations.sync.tokens import Tokens
from integrations.sync.vendors import Grant
from lists.intros.requests import ask_for_intro
from lists.models import ListCompany
from network_intel.api.account import Members
from tests.support.team import Member

API, PAGES = "/api/v2/collections/{c}", "/c/{c}"
PASSWORD = dict.fromkeys(["new_password1", "new_password2"], "a long enough phrase")


class Case(NamedTuple):
    method: str
    path: str
    status: int
    body: dict | None = None

    @property
    def is_api(self):
        return self.path.startswith(("/api/", "/identify"))

    def __str__(self):
        return f"{self.method} {self.path}"


SCOPED = [
    Case("get", f"{API}/members", 200),
    Case("get", f"{API}/contacts", 200),
    Case("post", f"{API}/contacts", 201, {"name": "New"}),
    Case("get", f"{API}/contacts/{{contact}}", 200),
    Case("patch", f"{API}/contacts/{{contact}}", 200, {"name": "New"}),
    Case("delete", f"{API}/contacts/{{contact}}", 204),
    Case("get", f"{API}/contacts/{{contact}}/strengths", 200),
    Case("patch", f"{API}/contacts/{{contact}}/strengths/me", 200, {"override": "warm"}),
    Case("get", f"{API}/contacts/{{contact}}/connection_paths", 200),
    Case("get", f"{API}/contacts/{{contact}}/deep_connection_paths", 200),
    Case("post", f"{API}/contacts/{{contact}}/enrich", 400),
    Case("get", f"{API}/members/me/history", 200),
    Case("patch", f"{API}/members/me/history", 200, {"work": []}),
    Case("get", f"{API}/organizations", 200),
    Case("get", f"{API}/organizations/{{organization}}", 200),
    Case("patch", f"{API}/organizations/{{organization}}", 200, {"size": 9}),
    Case("post", f"{API}/identify", 200, {"email": "new@x.example"}),
    Case("post", f"{API}/contacts/{{contact}}/merge", 200, {"contact_id": None}),
    Case("post", f"{API}/contacts/{{contact}}/keep_apart", 204, {"contact_id": None}),
    Case("get", f"{API}/contacts/{{contact}}/merges", 200),
    Case("post", f"{API}/merges/{{merge}}/undo", 200),
    Case("get", f"{API}/possible_duplicates", 200),
    Case("get", f"{API}/deleted_contacts", 200),
    Case("post", f"{API}/contacts/{{deleted}}/restore", 200),
    Case("post", f"{API}/contacts/{{contact}}/erase", 204),
    Case("post", f"{API}/contacts/{{deleted}}/erase", 204),
    Case("get", f"{API}/imports", 200),
    Case("post", f"{API}/imports", 202, {"file": None}),
    Case("get", f"{API}/imports/{{own_import}}", 200),
    Case("delete", f"{API}/imports/{{own_import}}", 204),
    Case("get", f"{API}/imports/{{own_import}}/rejected", 200),
    Case("get", f"{PAGES}/imports/{{own_import}}/rejected", 200),
    Case("post", f"{PAGES}/imports/columns", 200, {"file": None}),
    Case("get", f"{API}/accounts", 200),
    Case("patch", f"{API}/accounts/{{own_account}}", 200, {"mail": False}),
    Case("delete", f"{API}/accounts/{{own_account}}", 200),
    Case("post", f"{API}/accounts/{{own_account}}/sync", 202),
    Case("get", f"{PAGES}/integrations", 200),
    Case("post", f"{PAGES}/integrations/aliases", 302),
    Case("post", f"{PAGES}/integrations/connect/google", 302),
    Case("post", f"{PAGES}/integrations/{{own_account}}", 302, {"action": "sync"}),
    Case("get", f"{API}/lists", 200),
    Case("post", f"{API}/lists", 201, {"name": "New"}),
    Case("get", f"{API}/lists/{{list}}", 200),
    Case("patch", f"{API}/lists/{{list}}", 200, {"name": "New"}),
    Case("delete", f"{API}/lists/{{list}}", 204),
    Case("post", f"{API}/lists/{{list}}/contacts", 200, {"contact_ids": None}),
    Case("delete", f"{API}/lists/{{list}}/contacts/{{other}}", 204),
    Case("get", f"{API}/lists/{{list}}/history", 200),
    Case("post", f"{API}/lists/{{list}}/share", 200),
    Case("delete", f"{API}/lists/{{list}}/share", 204),
    Case("get", f"{API}/lists/{{list}}/organizations", 200),
    Case("post", f"{API}/lists/{{list}}/organizations", 200, {"text": "Beta"}),
    Case("get", f"{API}/lists/{{list}}/organizations/{{company}}", 200),
    Case("delete", f"{API}/lists/{{list}}/organizations/{{company}}", 204),
    Case("get", f"{API}/intro_requests", 200),
    Case("post", f"{API}/intro_requests", 400, {"contact_id": None}),
    Case("post", f"{API}/intro_requests/draft", 200, {"contact_id": None}),
    Case("get", f"{API}/intro_requests/{{own_intro}}", 200),
    Case("patch", f"{API}/intro_requests/{{own_intro}}", 200, {"status": "withdrawn"}),
    Case("get", f"{API}/going_cold", 200),
    Case("get", f"{API}/suggested_contacts", 200),
    Case("post", f"{API}/suggested_contacts", 200, {"all": True}),
    Case("post", f"{API}/suggested_contacts/dismiss", 400, {"addresses": ["x@x.example"]}),
    Case("post", f"{API}/suggested_contacts/restore", 400, {"addresses": ["x@x.example"]}),
    Case("get", f"{API}/rules", 200),
    Case("patch", f"{API}/rules", 200),
    Case("delete", f"{API}/rules", 200),
    Case("post", f"{API}/rules/preview", 200),
    Case("get", f"{PAGES}/lists", 200),
    Case("post", f"{PAGES}/lists", 302, {"rule": "title=cto"}),
    Case("get", f"{PAGES}/lists/{{list}}", 200),
    Case("get", f"{PAGES}/contacts?editing={{list}}", 200),
    Case("post", f"{PAGES}/lists/{{list}}/change", 302, {"action": "share"}),
    Case("get", f"{PAGES}/lists/{{list}}/history", 200),
    Case("get", f"{PAGES}/lists/{{list}}/companies", 200),
    Case("post", f"{PAGES}/lists/{{list}}/companies", 302, {"text": "Beta"}),
    Case("get", f"{PAGES}/lists/{{list}}/companies/{{company}}", 200),
    Case("post", f"{PAGES}/lists/{{list}}/companies/{{company}}", 302),
    Case("post", f"{PAGES}/contacts/{{contact}}/lists", 302, {"name": "New"}),
    Case("get", f"{PAGES}/contacts/{{contact}}/intro", 200),
    Case("post", f"{PAGES}/contacts/{{contact}}/intro", 200),
    Case("get", f"{PAGES}/intros", 200),
    Case("post", f"{PAGES}/intros/{{own_intro}}", 302, {"status": "withdrawn"}),
    Case("get", f"{PAGES}/going-cold", 200),
    Case("get", f"{PAGES}/suggested", 200),
    Case("post", f"{PAGES}/suggested", 302, {"action": "add_all"}),
    Case("get", f"{PAGES}/rules", 200),
    Case("post", f"{PAGES}/rules", 200, {"action": "reset"}),
    Case("get", f"{API}/exclusions", 200),
    Case("post", f"{API}/exclusions", 201, {"value": "x.example"}),
    Case("delete", f"{API}/exclusions/{{own_exclusion}}", 204),
    Case("delete", "/api/v2/tokens/{own_token}", 204),
    Case("get", f"{PAGES}/contacts", 200),
    Case("get", f"{PAGES}/contacts/export", 200),
    Case("get", f"{PAGES}/contacts/{{contact}}", 200),
    Case("post", f"{PAGES}/contacts/{{contact}}/tie", 302, {"override": "warm"}),
    Case("post", f"{PAGES}/contacts/{{contact}}/history/work", 302, {"organization": "Beta"}),
    Case("post", f"{PAGES}/contacts/{{contact}}/history/work/{{job}}", 302, {"organization": "Beta"}),
    Case("post", f"{PAGES}/contacts/{{contact}}/enrich", 302),
    Case("get", f"{PAGES}/organizations/{{organization}}", 200),
    Case("post", f"{PAGES}/organizations/{{organization}}", 302, {"size": 9}),
    Case("get", f"{PAGES}/contacts/{{secondary}}", 302),
    Case("get", f"{PAGES}/contacts/{{contact}}/merge", 200),
    Case("get", f"{PAGES}/contacts/{{contact}}/merge/{{other}}", 200),
    Case("post", f"{PAGES}/contacts/{{contact}}/merge/{{other}}", 302),
    Case("post", f"{PAGES}/contacts/{{contact}}/keep-apart/{{other}}", 302),
    Case("post", f"{PAGES}/merges/{{merge}}/undo", 302),
    Case("get", f"{PAGES}/duplicates", 200),
    Case("get", f"{PAGES}/deleted", 200),
    Case("post", f"{PAGES}/contacts/{{contact}}/delete", 302),
    Case("post", f"{PAGES}/contacts/{{deleted}}/restore", 302),
    Case("get", f"{PAGES}/contacts/{{contact}}/erase", 200),
    Case("post", f"{PAGES}/contacts/{{contact}}/erase", 302),
    Case("get", f"{PAGES}/imports", 200),
    Case("post", f"{PAGES}/imports", 302, {"file": None}),
    Case("get", f"{PAGES}/imports/{{own_import}}", 200),
    Case("post", f"{PAGES}/imports/{{own_import}}/remove", 302),
    Case("get", f"{PAGES}/status", 200),
    Case("post", f"{PAGES}/status/retry", 302),
    Case("get", f"{PAGES}/overview", 200),
    Case("get", f"{PAGES}/overview/going-cold", 200),
    Case("post", f"{PAGES}/overview/hide-checklist", 302),
    Case("get", f"{PAGES}/contacts/new", 200),
    Case("post", f"{PAGES}/contacts/new", 302, {"name": "New"}),
    Case("get", f"{PAGES}/contacts/{{contact}}/panel", 200),
    Case("get", f"{PAGES}/contacts/{{contact}}/reasons", 200),
    Case("get", f"{PAGES}/contacts/{{contact}}/edit", 200),
    Case("post", f"{PAGES}/contacts/{{contact}}/edit", 302, {"name": "New"}),
    Case("post", f"{PAGES}/contacts/selection/list", 302, {"contact_ids": None, "name": "New"}),
    Case("post", f"{PAGES}/contacts/selection/export", 200, {"contact_ids": None}),
    Case("get", f"{PAGES}/team", 200),
    Case("post", f"{PAGES}/team/name", 302, {"name": "New"}),
    Case("post", f"{PAGES}/team/invitations", 200, {"email": "new@fund.example"}),
    Case("post", f"{PAGES}/team/invitations/{{invitation}}/withdraw", 302),
    Case("post", f"{PAGES}/team/{{teammate}}/role", 302, {"role": "admin"}),
    Case("post", f"{PAGES}/team/{{teammate}}/remove", 302),
    Case("get", f"{PAGES}/privacy", 200),
    Case("post", f"{PAGES}/privacy/delete", 302),
    Case("post", f"{PAGES}/account/name", 302, {"name": "New"}),
    Case("post", f"{PAGES}/account/addresses/{{own_address}}/remove", 302),
    Case("get", f"{PAGES}/account", 200),
    Case("post", f"{PAGES}/account/password", 302, PASSWORD),
    Case("post", f"{PAGES}/account/addresses", 302, {"address": "me@home.example"}),
    Case("post", f"{PAGES}/account/exclusions", 302, {"value": "x.example"}),
    Case("post", f"{PAGES}/account/exclusions/{{own_exclusion}}/remove", 302),
    Case("post", f"{PAGES}/account/tokens", 200),
    Case("post", f"{PAGES}/account/tokens/{{own_token}}/revoke", 302),
]
SIGNED_IN = [
    Case("get", "/api/v2/collections", 200),
    Case("get", "/api/v2/tokens", 200),
    Case("post", "/identify", 200, {"email": "ada@acme.example"}),
    Case("get", "/", 302),
    Case("get", "/oauth/google/callback", 400),
    Case("post", "/sign-out", 302),
    Case("get", "/me/export", 200),
    Case("get", "/me/delete", 200),
    Case("post", "/me/delete", 400, {"email": "wrong"}),
]
PUBLIC = [
    Case("get", "/healthz", 200),
    Case("get", "/metrics", 404),
    Case("get", "/api/schema", 200),
    Case("get", "/api/docs", 200),
    Case("post", "/api/v2/webhooks/enrichment", 404),
    Case("get", "/shared", 404),
    Case("get", "/api/v2/shared", 404),
    Case("get", "/sign-in", 200),
    Case("post", "/sign-in", 200),
    Case("put", "/sign-in", 200),
    Case("get", "/sign-in/link", 400),
    Case("get", "/sign-in/forgotten", 200),
    Case("get", "/sign-in/reset", 400),
    Case("get", "/setup", 400),
    Case("get", "/join", 400),
    Case("post", "/sign-in/forgotten", 200),
    Case("post", "/sign-in/reset", 400),
    Case("post", "/setup", 400),
    Case("post", "/join", 400),
]


@pytest.fixture
def ids(sam, ada):
    merge = merge_contacts(sam.seat, ada, sam.add_contact("ada@home.example"))
    remove_contact(sam.seat, deleted := sam.add_contact(name="Gone"))
    sam.add_contact("ada@acme.example", organization="Acme")
    job = ContactWorkExperience.objects.get()
    targets = sam.make_list(companies=["Acme"])
    lou = add_member("lou@fund.example", "fund")
    return {
        "teammate": lou.user_id,
        "invitation": invite(sam.seat, "max@fund.example", "member")[0].pk,
        "own_address": sam.member.addresses.get().pk,
        "list": targets,
        "company": ListCompany.objects.get().pk,
        "own_intro": ask_for_intro(sam.seat, ada, lou.user_id).pk,
        "own_account": connect(sam.seat, "google", Grant("1", sam.email, Tokens("a", "r", 0), ["mail"]), ["mail"]).pk,
        "job": job.pk,
        "organization": job.organization_id,
        "merge": merge.pk,
        "secondary": merge.other_record_id,
        "other": sam.add_contact(name="Ada Twin"),
        "deleted": deleted,
        "c": "fund",
        "contact": ada,
        "own_import": sam.upload("Email\nada@acme.example\nbad@\n").pk,
        "own_exclusion": exclude(sam.member, "clinic.example").pk,
        "own_token": create_token(sam.user)[0].pk,
    }


def send(case, member, ids, browsers=None):
    body = dict(case.body or {})
    if "contact_id" in body:
        body["contact_id"] = ids["other"]
    if "contact_ids" in body:
        body["contact_ids"] = [ids["other"]]
    if "file" in body:
        body["file"] = SimpleUploadedFile("a.csv", b"Name,Email\nNew,new@x.example\n")
    if case.is_api:
        client, options = member.api if member else APIClient(), {"format": "multipart" if "file" in body else "json"}
    else:
        client, options = (browsers or {}).get(member) or (member.browser if member else Client()), {}
    return getattr(client, case.method)(case.path.format_map(ids), body or None, **options)


def assert_turned_away(case, response):
    if case.is_api:
        assert response.status_code == 401
    else:
        assert (response.status_code, response.url.partition("?")[0]) == (302, "/sign-in")


@contextmanager
def alone(case, subtests):
    """The cases of a test share its set-up, so each is rolled back."""
    with subtests.test(str(case)), transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.mark.parametrize("is_api", [True, False])
def test_only_members_get_in(is_api, sam, neighbour, outsider, ids, subtests):
    admin = Member("kim@fund.example", role="admin")
    browsers = {other: other.browser for other in (neighbour, outsider)}
    for case in (case for case in SCOPED if case.is_api == is_api):
        with alone(case, subtests):
            assert_turned_away(case, send(case, None, ids))
            for other in (neighbour, outsider):
                for collection in ("fund", sam.seat.collection_id):
                    assert send(case, other, ids | {"c": collection}, browsers).status_code == 404
                if "{" in case.path.replace("{c}", ""):
                    through_their_own = ids | {"c": other.seat.collection.slug}
                    assert send(case, other, through_their_own, browsers).status_code == 404
            if "{own_" in case.path:
                assert send(case, admin, ids).status_code == 404, "Not even an admin."
            assert send(case, sam, ids).status_code == case.status


def test_personal_routes_show_nothing_of_others(sam, neighbour, outsider, ids, subtests):
    for case in SIGNED_IN:
        with alone(case, subtests):
            assert_turned_away(case, send(case, None, ids))
            for member in (sam, neighbour, outsider):
                response = send(case, member, ids)
                assert response.status_code == case.status
                if member is not sam:
                    shown = response.getvalue().decode() + response.get("Location", "")
                    # The neighbour's own address and workspace have the name too.
                    own = (neighbour.email, '"workspace": "fund"')
                    assert "fund" not in shown.replace(own[0], "").replace(own[1], "")
                    assert not any(token.prefix in shown for token in sam.user.tokens.all())


def test_public_routes(sam, outsider, redis_client):
    for case in PUBLIC:
        assert {send(case, member, {}).status_code for member in (None, sam, outsider)} == {case.status}, case


def test_every_page_write_needs_a_csrf_token(sam, ids):
    client = Client(enforce_csrf_checks=True)
    client.force_login(sam.user)
    for case in SCOPED + SIGNED_IN + PUBLIC:
        if case.method != "get" and not case.is_api:
            assert getattr(client, case.method)(case.path.format_map(ids)).status_code == 403, case


def routes(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + (str(pattern.pattern).removeprefix("^") if prefix else str(pattern.pattern))
        yield from routes(pattern.url_patterns, route) if isinstance(pattern, URLResolver) else [route]


def without_a_case(sam, ids):
    """Routes go by their pattern, as names may be missing or shared. Only trying tells which methods a page takes."""
    cases = defaultdict(dict)
    for case in SCOPED + SIGNED_IN + PUBLIC:
        cases[resolve(case.path.format_map(ids).partition("?")[0]).route][case.method] = case
    lacking, browsers = [], {sam: sam.browser}
    for route in routes(get_resolver().url_patterns):
        if route not in cases:
            lacking.append(route)
            continue
        known = next(iter(cases[route].values()))
        for method in sorted({"get", "post", "put", "patch", "delete"} - cases[route].keys()):
            with transaction.atomic():
                if send(known._replace(method=method, body=None), sam, ids, browsers).status_code != 405:
                    lacking.append(f"{method} {route}")
                transaction.set_rollback(True)
    return lacking


def test_no_route_or_method_is_without_a_case(sam, ids):
    assert without_a_case(sam, ids) == []


def test_a_new_route_or_method_is_noticed(sam, ids, settings, monkeypatch):
    def page(request, **_):
        return HttpResponse()

    class WithMore:
        urlpatterns = [
            path("c/<str:collection>/team", require_http_methods(["GET", "POST"])(page), name="team"),
            path("unnamed", page),
            path("c/<str:collection>/", include([re_path("^namesake$", page, name="contacts")])),
            *get_resolver().url_patterns,
        ]

    settings.ROOT_URLCONF = WithMore
    monkeypatch.setattr(Members, "delete", lambda self, request, **_: HttpResponse(), raising=False)
    assert set(without_a_case(sam, ids)) == {
        "post c/<str:collection>/team",
        "unnamed",
        "c/<str:collection>/namesake$",
        "delete api/v2/collections/<str:collection>/members",
    }
