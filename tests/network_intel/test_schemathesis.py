"""Schemathesis on every operation of /api/schema, in this process. Each request is rolled back."""

import json
from collections import Counter, defaultdict
from contextlib import contextmanager
from itertools import islice
from random import Random
from urllib.parse import parse_qs, quote, urlsplit

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connection, transaction
from django.test import override_settings
from hypothesis import Phase, configuration, given, seed
from hypothesis import settings as hypothesis_settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.errors import FailureGroup
from schemathesis.specs.openapi import checks

from contacts.credentials import create_token
from contacts.models import Collection
from integrations.sync.accounts import connect
from integrations.sync.tokens import Tokens
from integrations.sync.vendors import Grant
from tests.network_intel.test_api import ADA, PROFILE
from tests.support import FULL_SIZE
from tests.support.files import jsonl, stint

# Valid ones, and as many invalid ones, for each operation that takes a query or a body.
EXAMPLES = 30 if FULL_SIZE else 3
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
AWKWARD = [
    *(None, True, "", " ", ",", "\x00", "\ud800", "\n", "%", "\\", "'", "²", "٣", "İ" * 255, "ß" * 255, "x" * 5000),
    *("ﷺ" * 255, "0000", "0001-01-01T00:00+23:59", "9999-12-31", "99999d", "9" * 5000, "http://[", "a@b@c", "1,1"),
    *(0, -1, 2**31, 2**63 - 1, 2**63, 10**400, 0.5, 1e308, [], [[]], [None], {}, {"\ud800": {}}, {"\x00": 1}),
]


@pytest.fixture
def usable(sam, kim, settings, tmp_path):
    """By operation, the parts of a request that succeeds. The data leaves no list in a reply empty."""
    ada = sam.post("contacts", 201, **PROFILE)["id"]
    bob = sam.add_person("Bob", work=[stint("Acme", 2020, domain="acme.example", department="R&D")])
    twin, gone = sam.add_contact(name="Ada Park", organization="Acme Labs"), sam.add_contact(name="Gone")
    merge = sam.merge(ada, sam.add_contact("ada@home.example"))["id"]
    sam.delete(gone)
    sam.exchange(ADA, received=[720], sent=[720])
    kim.meet(5, ADA)
    sam.meet(5, "new@x.example", "dull@x.example")
    sam.post("suggested_contacts/dismiss", 204, addresses=["dull@x.example"])
    targets = sam.make_list(companies=["Acme", "Nowhere"])
    sam.post(f"lists/{targets}/contacts", contact_ids=[bob, twin])
    sam.make_list({"reachability": "high"}, "Close")
    share = sam.post(f"lists/{targets}/share")["share_url"].partition("token=")[2]
    ids = {
        "contacts": ada,
        "merges": merge,
        "lists": targets,
        "organizations": sam.get("organizations?q=acme.example")["results"][0]["id"],
        "imports": sam.upload(f"Email\n{ADA}\nbad@\n").pk,
        "intro_requests": sam.post("intro_requests", 201, contact_id=bob, user_id=kim.user.pk, via=[ada])["id"],
        "accounts": connect(sam.seat, "google", Grant("1", sam.email, Tokens("a", "r", 0), ["mail"]), ["mail"]).pk,
        "exclusions": sam.post("exclusions", 201, value="clinic.example")["id"],
        "tokens": create_token(sam.user)[0].pk,
    }
    company = sam.get(f"lists/{targets}/organizations?q=acme")["results"][0]["id"]
    settings.ENRICHMENT, settings.ENRICHMENT_FILE = "file", tmp_path / "people.jsonl"
    settings.ENRICHMENT_FILE.write_text(jsonl(PROFILE))

    filters = {"q": "ada", "reachability": "high", "strongest_connection": "warm", "key_connection": kim.email}
    filters |= {"known_by": "me", "organization": "Acme", "stage": "Series B", "title": "cto"}
    filters |= {"last_interaction_after": "90d", "last_interaction_before": "2030-01-01"}
    [cursor] = parse_qs(urlsplit(sam.search("sort=name&limit=1")["next"]).query)["cursor"]
    paging = {"limit": 1, "offset": 0}
    history = {section: PROFILE[section] for section in ("work", "education", "boards", "investments")}
    person = {"email": ADA, "phoneNumber": "123456"}
    whom = {"contact_id": ada, "user_id": kim.user.pk, "via": [bob]}
    rules = {"clauses": {"W4": sam.get("rules")["clauses"]["W4"]}, "reachability": {"high": {"warm": 2}}}
    queries = {
        "contacts_list": filters | {"sort": "name", "limit": 1, "cursor": cursor},
        "organizations_list": {"q": "acme"},
        "lists_organizations_list": {"q": "acme", "strength": "warm", **paging},
        "intro_requests_list": {"box": "sent", "status": "pending", **paging},
        "lists_history_retrieve": {"cursor": str(2**40)},
        "going_cold_retrieve": paging,
        "suggested_contacts_retrieve": {"dismissed": "false", **paging},
        "imports_rejected_retrieve": {"table": 1},
        "shared_retrieve": {"token": share, "q": "a", **paging},
    }
    bodies = {
        "contacts_create": PROFILE | {"emails": ["cy@x.example"], "phones": ["123"], "linkedin_url": None},
        "contacts_partial_update": PROFILE,
        "members_me_history_partial_update": history,
        "contacts_strengths_me_partial_update": {"override": "warm", "shared": False},
        "contacts_merge_create": {"contact_id": twin},
        "contacts_keep_apart_create": {"contact_id": twin},
        "organizations_partial_update": {"name": "Acme 2", "domain": "acme2.example", "size": 9, "stage": "Seed"},
        "identify_create": person,
        "identify_at_root": person,
        "imports_create": {
            **{"file": b"Who,Mail,Met\nCy,cy@x.example,1\nDee,bad@,2\n", "columns": '{"Who": "name"}'},
            **{"encoding": "cp1252", "dates": "dmy", "dry_run": "false"},
        },
        "accounts_partial_update": {"mail": False},
        "lists_create": {"name": "New", "rule": filters | {"list": [targets]}},
        "lists_partial_update": {"name": "New", "rule": None},
        "lists_contacts_create": {"contact_ids": [ada]},
        "lists_organizations_create": {"organizations": ["Beta", {"name": "Delta", "domain": "delta.example"}]},
        "intro_requests_create": whom | {"note": "Please."},
        "intro_requests_draft_create": whom,
        "intro_requests_partial_update": {"status": "withdrawn"},
        "suggested_contacts_create": {"addresses": ["new@x.example"]},
        "suggested_contacts_dismiss_create": {"addresses": ["new@x.example"]},
        "suggested_contacts_restore_create": {"addresses": ["dull@x.example"]},
        "rules_partial_update": rules,
        "rules_preview_create": rules,
        "exclusions_create": {"value": "acme.example"},
    }

    def parts_of(operation):
        name = operation.definition.raw["operationId"]
        own_id = ids.get(operation.path.partition("/{id}")[0].rpartition("/")[2])
        own_id = gone if name == "contacts_restore_create" else bob if name.endswith("paths_retrieve") else own_id
        known = {"collection": "fund", "id": own_id, "contact_id": bob, "company_id": company}
        parts = {"path_parameters": {one.name: known[one.name] for one in operation.path_parameters}}
        parts["query"] = queries.get(name, {})
        if operation.body:
            parts |= {"body": bodies[name], "media_type": operation.body[0].media_type}
        return parts

    return parts_of


@pytest.fixture
def operations(db, client, settings, tmp_path):
    settings.API_REQUESTS_PER_MINUTE = 10**9
    document = client.get("/api/schema", headers={"Accept": "application/json"}).json()
    # Clients must allow for new fields, but here one that is not documented is a fault.
    for shape in document["components"]["schemas"].values():
        if "properties" in shape:
            shape.setdefault("additionalProperties", False)
    schema = schemathesis.openapi.from_dict(document, config=schemathesis.Config())
    schema.app = WSGIHandler()
    # Or many an invalid request would only lack its token.
    schema.config.generation.update(with_security_parameters=False)
    configuration.set_hypothesis_home_dir(tmp_path)
    # As in Django's own test client: these would close the test's transaction.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield [result.ok() for result in schema.get_all_operations()]
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)
    configuration.set_hypothesis_home_dir(None)


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Sender:
    """Goes on after a fault, so that one run shows them all."""

    def __init__(self, member):
        self.member, self.headers = member, bearer(member)
        self.statuses, self.faults = defaultdict(Counter), {}

    def send(self, case, headers=None):
        with rolled_back():
            response = case.call(headers=self.headers if headers is None else headers)
            if response.status_code < 300 and case.method.upper() != "GET":
                # What a commit would check, and then what workers would do.
                connection.check_constraints()
                if FULL_SIZE:
                    self.member.settle()
        self.statuses[case.operation.label][response.status_code] += 1
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as found:
            for failure in found.exceptions:
                sent = ascii([case.path_parameters, case.query, case.body])
                self.faults.setdefault(
                    f"{case.operation.label}: {failure.title}", f"{failure.message:.200}\n{sent:.1000}"
                )
        return response.status_code

    def assert_no_fault(self):
        if self.faults:
            pytest.fail("\n\n".join(map("\n".join, self.faults.items())))


def bearer(member):
    return {"Authorization": f"Bearer {create_token(member.user)[1]}"}


def mixed(good, generated, random):
    """Wholly random input is refused at its first field, so most of it is swapped for what is known to work."""
    if isinstance(good, dict) and isinstance(generated, dict):
        taken = {name: value for name, value in generated.items() if random.random() < 0.5}
        return good | {name: mixed(good.get(name), value, random) for name, value in taken.items()}
    if good and isinstance(good, list) and isinstance(generated, list):
        return [mixed(good[0], value, random) for value in generated]
    return generated


def spoilt(good, value):
    """Each way to put the value in one place, at any depth. This reaches into objects that the schema leaves open."""
    yield value
    if isinstance(good, dict):
        yield from (good | {name: changed} for name in good for changed in spoilt(good[name], value))
    elif isinstance(good, list) and good:
        yield from ([*good[:-1], changed] for changed in spoilt(good[-1], value))


def awkward_requests(good):
    for value in AWKWARD:
        # Outside JSON there is only text, and no half of a surrogate pair.
        text = (value if isinstance(value, str) else json.dumps(value)).encode(errors="replace").decode()
        yield from (good | {"query": good["query"] | {name: text}} for name in good["query"])
        if good.get("media_type") == "application/json":
            yield from (good | {"body": body} for body in spoilt(good["body"], value))
        elif "body" in good:
            yield from (good | {"body": good["body"] | {name: text}} for name in good["body"])
        if isinstance(value, int) or value in ("\x00", "²"):
            path = good["path_parameters"]
            yield from (good | {"path_parameters": path | {name: quote(text)}} for name in path)


def examples_of(strategy, count, number):
    found = []

    @seed(number)
    @hypothesis_settings(max_examples=count, phases=[Phase.generate])
    @given(strategy)
    def collect(example):
        found.append(example)

    collect()
    return found


def generated_cases(operation, good, number):
    random, cases = Random(number), []
    has_input = bool(operation.query or operation.body)
    for mode in GenerationMode if has_input else ():
        cases += examples_of(operation.as_strategy(mode, path_parameters=good["path_parameters"]), EXAMPLES, number)
    if FULL_SIZE or not has_input:
        # The boundaries of each constraint in the schema, one at a time.
        options = {"generation_modes": list(GenerationMode), "generation_config": operation.schema.config.generation}
        boundaries = operation.schema.iter_coverage_cases(operation, **options)
        own = (case for case in boundaries if case.method.upper() == operation.method.upper())
        cases += islice(own, EXAMPLES)
    for case in cases:
        case.freeze_metadata()
        # Where there is nothing else to vary, ids stay as they were generated.
        real = {name: value for name, value in good["path_parameters"].items() if has_input or name == "collection"}
        case.path_parameters = case.path_parameters | real
        if random.random() < 0.7:
            case.query = mixed(good["query"], case.query or {}, random)
            if case.media_type and case.media_type == good.get("media_type"):
                case.body = mixed(good["body"], case.body, random)
    awkward = list(awkward_requests(good))
    chosen = random.sample(awkward, min(len(awkward), 300 if FULL_SIZE else 15 if has_input else 1))
    return cases + [operation.Case(**parts) for parts in chosen]


def test_no_input_gives_a_server_error_or_a_reply_off_the_schema(sam, usable, operations):
    sender = Sender(sam)
    for number, operation in enumerate(operations):
        good = usable(operation)
        sender.send(operation.Case(**good))
        for case in generated_cases(operation, good, number):
            sender.send(case)
    sender.assert_no_fault()
    succeeded = {label for label, seen in sender.statuses.items() if min(seen) < 300}
    assert succeeded == {operation.label for operation in operations}
    refused = {label for label, seen in sender.statuses.items() if seen[400]}
    assert refused >= {operation.label for operation in operations if operation.query or operation.body}
    assert {label for label, seen in sender.statuses.items() if seen[401]} == set(), "The token held throughout."


def test_every_refusal_is_in_the_schema(sam, kim, outsider, usable, operations):
    sender, teammate, foreign = Sender(sam), bearer(kim), bearer(outsider)
    for operation in operations:
        case = operation.Case(**usable(operation))
        needs_token = operation.path != "/api/v2/shared"
        assert sender.send(case, {}) == (401 if needs_token else 200), operation.label
        sender.send(case, teammate)
        sender.send(case, foreign)
        sender.send(case, sender.headers | {"Accept": "text/html"})
        with override_settings(API_REQUESTS_PER_MINUTE=0):
            assert sender.send(case) == (429 if needs_token else 200), operation.label
        with rolled_back():
            Collection.objects.update(relationship_strength=False)
            sender.send(case)
        if operation.body:
            with override_settings(DATA_UPLOAD_MAX_MEMORY_SIZE=1, MAX_UPLOAD_BYTES=1):
                assert sender.send(case) == 413, operation.label
            as_plain_text = usable(operation) | {"body": "Hello", "media_type": "text/plain"}
            assert sender.send(operation.Case(**as_plain_text)) == 415, operation.label
    sender.assert_no_fault()
    assert set().union(*sender.statuses.values()) >= {400, 401, 403, 404, 406, 413, 415, 429}
