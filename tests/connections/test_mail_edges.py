import pytest

from connections.models import ContactConnection
from tests.support.files import MIDNIGHT, ago, crowd, mail, mbox
from tests.support.team import Member

ADA = "ada@acme.example"


def edge(member, contact_id):
    edges = ContactConnection.objects.filter(contact_a=member.member.contact_id, contact_b=contact_id)
    return edges.get(kind="email_exchange").metadata


def counts(member, contact_id):
    found = edge(member, contact_id)
    return found["inbound_nnl_count_24mo"], found["outbound_count_24mo"], found["inbound_bulk_count_24mo"]


def test_outbound_mail_counts_for_to_cc_and_bcc(sam, ada):
    others = [sam.add_contact(address) for address in ("cc@acme.example", "bcc@acme.example")]
    sam.upload(mail(sam.email, [ADA, sam.email], ago(1), Cc="cc@acme.example", Bcc="bcc@acme.example"))
    assert [counts(sam, contact) for contact in [ada, *others]] == [(0, 1, 0)] * 3


def test_being_copied_on_the_same_mail_is_no_signal(sam, ada):
    sam.upload(mail("bob@beta.example", [sam.email, ADA], ago(1)))
    assert not ContactConnection.objects.exists()


def test_mail_from_an_alias_or_labelled_sent_is_outbound(sam, ada):
    Member(sam.email, aliases=["sam@home.example"])
    sam.upload(mbox(mail("Sam@Home.example", ADA, ago(1)), mail("x@old.example", ADA, ago(2), X_Gmail_Labels="Sent")))
    assert counts(sam, ada) == (0, 2, 0)


@pytest.mark.parametrize(("recipients", "expected"), [(20, (1, 1, 0)), (21, (0, 0, 1))])
def test_more_than_20_distinct_recipients_is_bulk(sam, ada, recipients, expected):
    others = crowd(recipients - 1)
    sam.upload(mbox(mail(ADA, [sam.email, *others], ago(1), Cc=others[0]), mail(sam.email, [ADA, *others], ago(1))))
    assert counts(sam, ada) == expected


@pytest.mark.parametrize(
    ("header", "value", "is_bulk"),
    [
        ("List_Unsubscribe", "<mailto:leave@acme.example>", True),
        ("List_Id", "news.acme.example", True),
        ("Precedence", "Bulk", True),
        ("Precedence", "list", True),
        ("Precedence", "junk", True),
        ("Precedence", "first-class", False),
        ("Auto_Submitted", "auto-replied; owner-email=x", True),
        ("Auto_Submitted", "No", False),
    ],
)
def test_bulk_headers_work_in_both_directions(sam, ada, header, value, is_bulk):
    sam.exchange(ADA, received=[1], sent=[1], **{header: value})
    assert counts(sam, ada) == ((0, 0, 1) if is_bulk else (1, 1, 0))


@pytest.mark.parametrize(
    ("copies", "expected"),
    [
        ([("<a@x>", 0), ("<a@x>", 5)], 1),
        ([("<a@x>", 0), ("a@x", 5)], 1),
        ([("<a@x>", 0), ("<b@x>", 0)], 1),
        ([(None, 0), ("<b@x>", 0)], 1),
        ([("<a@x>", 0), ("<a@x>", 5), ("<b@x>", 5)], 1),
        ([("<a@x>", 0), ("<b@x>", 1)], 2),
        ([(None, 0), (None, 1)], 2),
    ],
)
def test_one_message_id_or_one_second_counts_once_across_files(sam, ada, copies, expected):
    for message_id, seconds in copies:
        sam.upload(mail(ADA, sam.email, ago(1, seconds=seconds), Message_ID=message_id))
    assert counts(sam, ada) == (expected, 0, 0)


def test_mail_to_two_addresses_of_one_contact_counts_once(sam):
    ada = sam.add_contact(ADA, "ada@home.example")
    sam.upload(mail(sam.email, [ADA, "ada@home.example"], ago(1)))
    assert counts(sam, ada) == (0, 1, 0)


def test_a_copy_without_its_list_headers_is_still_bulk(sam, ada):
    sam.upload(mail(ADA, sam.email, ago(1), Message_ID="<a@x>", List_Id="news"))
    sam.upload(mail(ADA, sam.email, ago(1), Message_ID="<a@x>"))
    assert counts(sam, ada) == (0, 0, 1)


def test_mail_after_the_scoring_moment_is_ignored(sam, ada):
    sam.upload(mbox(mail(ADA, sam.email, MIDNIGHT), mail(ADA, sam.email, MIDNIGHT.replace(second=1))))
    assert counts(sam, ada) == (1, 0, 0)


@pytest.mark.parametrize(("age", "quarter"), [(1, 0), (91, 0), (92, 1), (182, 1), (183, 2), (1092, 11), (1093, None)])
def test_quarters_are_91_day_steps(sam, ada, age, quarter):
    sam.exchange(ADA, received=[age], sent=[age])
    assert edge(sam, ada)["activity_bitmap_12q"] == (0 if quarter is None else 1 << quarter)


@pytest.mark.parametrize(("received", "sent", "answered"), [(90, 95, True), (91, 95, False), (10, 5, False)])
def test_an_answer_is_mail_in_3_months_that_follows_ours(sam, ada, received, sent, answered):
    sam.exchange(ADA, received=[received], sent=[sent])
    assert edge(sam, ada)["has_response_in_3mo"] is answered


def test_two_members_each_keep_their_own_view(sam, kim):
    kims, sams = sam.add_contact(kim.email), sam.add_contact(sam.email)
    sam.exchange(kim.email, received=[1], sent=[2])
    assert (sam.tie(kims).tier, kim.tie(sams).tier) == ("known", None)
    kim.exchange(sam.email, received=[2])
    assert (sam.tie(kims).tier, kim.tie(sams).tier) == ("known", "cold")
