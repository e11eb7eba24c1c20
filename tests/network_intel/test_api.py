import jsonschema
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from rest_framework.test import APIClient

from contacts.credentials import create_token
from tests.support.files import ago, mail

ADA = "ada@acme.example"
PROFILE = {
    "name": "Ada Park",
    "emails": [ADA],
    "phones": ["+1 202 555 0100"],
    "linkedin_url": "https://www.linkedin.com/in/ada",
    "work": [
        {
            **{"organization": "Acme", "domain": "acme.example", "size": 40, "stage": "Series B"},
            **{"title": "CTO", "department": "R&D", "from": "2019-03", "to": None},
        }
    ],
    "education": [{"school": "ETH", "degree": "MSc", "major": "CS", "from": "2010", "to": "2012"}],
    "boards": [{"organization": "Beta", "role": "director", "from": "2021-02-03", "to": None}],
    "investments": [{"organization": "Gamma", "round": "seed", "role": "investor"}],
}


def test_a_profile_comes_back_as_it_was_given_and_is_listed_at_once(sam):
    response = sam.api.post(f"{sam.root}/contacts", PROFILE, format="json")
    assert response.status_code == 201
    unknown = dict.fromkeys(["domain", "size", "stage"])
    expected = PROFILE | {section: [PROFILE[section][0] | unknown] for section in ("boards", "investments")}
    assert {field: response.json()[field] for field in PROFILE} == expected
    assert sam.names() == ["Ada Park"]
    again = sam.api.post(f"{sam.root}/contacts/", {"emails": [ADA.upper()]}, format="json")
    assert (again.status_code, again.json()) == (200, response.json())


def test_a_contact_row_and_its_strengths(sam, kim):
    ada = sam.api.post(f"{sam.root}/contacts", PROFILE, format="json").json()["id"]
    kim.meet(5, ADA)
    sam.api.patch(f"{sam.root}/contacts/{ada}/strengths/me", {"override": "known"}, format="json")
    sam.settle()
    kim_row = {"id": kim.user.pk, "name": "Kim Roy", "email": kim.email}
    assert sam.search()["results"] == [
        {
            **{"id": ada, "name": "Ada Park", "emails": [ADA], "phones": ["+1 202 555 0100"]},
            **{"linkedin_url": "https://www.linkedin.com/in/ada", "organization": "Acme", "title": "CTO"},
            **{"reachability": "high", "strongest_connection": "warm"},
            **{"warm_count": 1, "known_count": 1, "cold_count": 0, "inferred_count": 0},
            **{"key_connection": kim_row, "last_interaction_at": "2026-06-10T12:00:00Z"},
        }
    ]
    kims, sams = sam.api.get(f"{sam.root}/contacts/{ada}/strengths").json()["results"]
    assert (kims["user"], kims["tier"], kims["computed_tier"], kims["override"]) == (kim_row, "warm", "warm", None)
    assert kims["reasons"][0] == {"code": "W4", "detail": "1 small meeting in 180 days"}
    assert (sams["tier"], sams["computed_tier"], sams["override"], sams["reasons"]) == ("known", None, "known", [])


def test_adding_somebody_on_record_changes_only_the_places_named(sam, neighbour):
    neighbour.post("contacts", 201, **PROFILE)
    sam.upload(f"Email,Company\n{ADA},Stale\n")
    work = [{"organization": "Acme", "to": "2024"}, {"organization": "Delta", "from": "2025"}]
    contact = sam.post("contacts", emails=[ADA], work=work, education=[])
    assert (contact["education"], contact["organization"]) == (PROFILE["education"], "Delta")
    ends = [(job["organization"], job["to"]) for job in contact["work"]]
    assert ends == [("Stale", "2026-06-15"), ("Acme", "2024"), ("Delta", None)]


def test_patching_replaces_only_what_is_given(sam):
    url = f"{sam.root}/contacts/{sam.api.post(f'{sam.root}/contacts', PROFILE, format='json').json()['id']}"
    changed = sam.api.patch(url, {"name": "Ada Ito", "work": [], "linkedin_url": None}, format="json").json()
    assert (changed["name"], changed["organization"], changed["linkedin_url"]) == ("Ada Ito", None, None)
    assert (changed["emails"], changed["education"]) == ([ADA], PROFILE["education"])
    assert (sam.names("q=ito"), sam.names("q=park")) == (["Ada Ito"], [])


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "name"),
        ({"name": "x" * 256}, "name"),
        ({"name": "a\x00b"}, "name"),
        ({"name": ["Ada"]}, "name"),
        ({"emails": ADA}, "emails"),
        ({"emails": ["ada@"]}, "emails"),
        ({"emails": [None]}, "emails"),
        ({"phones": ["call me"]}, "phones"),
        ({"linkedin_url": "javascript:alert(1)"}, "linkedin_url"),
        ({"name": "Ada", "reachability": "high"}, "reachability"),
        ({"name": "Ada", "work": [{"organization": "A", "from": "2019-13"}]}, "work"),
        ({"name": "Ada", "work": [{"organization": "A", "from": "2020", "to": "2019"}]}, "work"),
        ({"name": "Ada", "work": [{"organization": "A", "size": 0}]}, "work"),
        ({"name": "Ada", "work": [{"organisation": "A"}]}, "work"),
        ({"name": "Ada", "boards": [{"role": "chair"}]}, "boards"),
    ],
)
def test_a_bad_profile_is_refused_by_field(sam, body, field):
    response = sam.api.post(f"{sam.root}/contacts", body, format="json")
    assert (response.status_code, list(response.json()), sam.names()) == (400, [field], [])


@pytest.mark.parametrize("body", ["{", "[]", "[" * 5000, '{"\\ud800": 1}', '{"name": "\\ud800"}'], ids=range(5))
def test_malformed_json_is_a_400(sam, body):
    assert sam.api.post(f"{sam.root}/contacts", body, content_type="application/json").status_code == 400


def test_a_charset_is_used_or_refused(sam):
    def status(method, path, body, charset):
        reply = sam.api.generic(method, f"{sam.root}/{path}", body, f"application/json; charset={charset}")
        return reply.status_code

    for charset in ("hex", "zlib", "rot13", "idna", "undefined", "punycode", "utf-7", "unicode_escape", "a\x00"):
        assert status("POST", "contacts", b'{"name": "Ada"}', charset) == 400, charset
        assert status("GET", "contacts?q=%ff", b"{}", charset) == 400, charset
    for charset in ("UTF-8", "latin-1", "utf-16"):
        assert status("POST", "contacts", f'{{"name": "Zoë {charset}"}}'.encode(charset), charset) == 201
    assert sam.names() == ["Zoë latin-1", "Zoë utf-16", "Zoë UTF-8"]


def test_a_refusal_can_quote_half_of_a_surrogate_pair(sam, ada):
    url = f"{sam.root}/contacts/{ada}/strengths/me"
    response = sam.api.patch(url, '{"override": "\\ud800"}', content_type="application/json")
    assert (response.status_code, response.json()) == (400, {"override": ['"?" is not a valid choice.']})


@pytest.mark.parametrize("body", [{"override": "hot"}, {"override": ""}, {"shared": None}, {"tier": "warm"}])
def test_a_bad_choice_is_refused_by_field(sam, ada, body):
    response = sam.api.patch(f"{sam.root}/contacts/{ada}/strengths/me", body, format="json")
    assert (response.status_code, list(response.json())) == (400, list(body))


def test_a_bad_entry_of_a_list_is_refused_like_any_field(sam, ada):
    refusal = sam.post(f"lists/{sam.make_list()}/contacts", 400, contact_ids=[ada, "x"])
    assert refusal == {"contact_ids": ["Entry 2: A valid integer is required."]}


def test_a_parameter_is_never_ignored(sam, ada):
    assert list(sam.api.get(f"{sam.root}/contacts/{ada}?expand=1").json()) == ["expand"]


def test_a_members_own_profile_is_theirs_and_their_admins(sam, kim):
    def rename(editor, owner):
        url = f"{editor.root}/contacts/{editor.add_contact(owner.email)}"
        return editor.api.patch(url, {"name": "New"}, format="json").status_code

    assert [rename(kim, sam), rename(kim, kim), rename(sam, kim)] == [403, 200, 200]
    assert kim.api.post(f"{kim.root}/contacts", {"emails": [sam.email], "work": []}, format="json").status_code == 403


def test_a_revoked_token_stops_working(sam):
    token, secret = create_token(sam.user)
    client = APIClient(headers={"Authorization": f"Bearer {secret}"})
    assert client.delete(f"/api/v2/tokens/{token.pk}").status_code == 204
    assert client.get(f"{sam.root}/contacts").status_code == 401


def test_a_browser_session_is_no_token(sam):
    assert sam.browser.get(f"{sam.root}/contacts").status_code == 401


def test_each_token_has_its_own_rate_limit(sam, settings):
    settings.API_REQUESTS_PER_MINUTE = 2
    client = sam.api
    replies = [client.get(f"{sam.root}/members") for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert 0 < int(replies[2]["Retry-After"]) <= 60
    assert sam.new_api().get(f"{sam.root}/members").status_code == 200


def upload(member, content, **fields):
    return member.api.post(f"{member.root}/imports", {"file": SimpleUploadedFile("a.eml", content), **fields})


def test_bodies_past_their_limit_are_refused(sam, settings):
    settings.MAX_UPLOAD_BYTES = 2 << 20
    assert upload(sam, mail(ADA, sam.email, ago(1), "x" * (1 << 20)).encode()).status_code == 202
    assert upload(sam, b"x" * (2 << 20)).json() == {"detail": "The request is larger than the limit of 2 MiB."}
    assert sam.api.post(f"{sam.root}/contacts", {"name": "x" * (1 << 20)}, format="json").status_code == 413


def test_an_upload_is_followed_to_its_report(sam, ada):
    content = mail(ADA, sam.email, ago(1)).encode()
    preview = upload(sam, content, dry_run="true").json()
    assert (preview["id"], preview["added"], sam.api.get(f"{sam.root}/imports").json()) == (None, 1, {"results": []})

    response = upload(sam, content)
    assert (response.json()["status"], response.json()["processed"]) == ("running", 0)
    sam.settle()
    report = sam.api.get(response["Location"]).json()
    assert (report["status"], report["format"], report["added"]) == ("done", "eml", 1)
    assert upload(sam, b"%PDF-1.7").json() == {"file": ["This is a PDF, which cannot be imported."]}


def test_the_openapi_document_is_valid_and_true_of_real_replies(sam, kim, client):
    GENERATOR_STATS.reset()
    schema = client.get("/api/schema", headers={"Accept": "application/json"}).json()
    validate_schema(schema)
    assert not GENERATOR_STATS, "The generator had to guess."

    contact = sam.api.post(f"{sam.root}/contacts", PROFILE, format="json").json()["id"]
    ids = {"contacts": contact, "imports": sam.exchange(ADA, received=[720], sent=[720]).pk}
    ids["organizations"] = sam.get("organizations")["results"][0]["id"]
    ids["lists"] = sam.make_list(companies=["Acme", "Nowhere"])
    ids["intro_requests"] = kim.post("intro_requests", 201, contact_id=contact)["id"]
    sam.exchange("new@x.example", received=[1], sent=[1])
    sam.post(f"lists/{ids['lists']}/contacts", contact_ids=[sam.add_contact(name="Blank")])
    company = sam.get(f"lists/{ids['lists']}/organizations")["results"][0]["id"]
    queries = {"/api/v2/shared": "?" + sam.post(f"lists/{ids['lists']}/share")["share_url"].partition("?")[2]}
    checked = 0
    for path, operations in schema["paths"].items():
        if "get" in operations and not path.endswith("/rejected"):
            pk = ids.get(path.partition("/{id}")[0].rpartition("/")[2])
            reply = sam.api.get(path.format(collection="fund", id=pk, company_id=company) + queries.get(path, ""))
            shape = operations["get"]["responses"][str(reply.status_code)]["content"]["application/json"]["schema"]
            jsonschema.validate(reply.json(), {**shape, "components": schema["components"]})
            checked += reply.status_code == 200
    assert checked >= 28
