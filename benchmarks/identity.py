"""Matching people at scale."""

from benchmarks.main_job import CONTACTS, timed_import
from benchmarks.measure import report, report_spread
from tests.support.product import Product, RemoteMember

CHAIN = 10_000


def large_table(product: Product) -> None:
    """One row in 20 is an earlier person under a second address, and one in 50 gives the same switchboard."""

    def row(n: int) -> str:
        person = n // 2 if n % 20 == 0 else n
        phone = "202 555 0100" if n % 50 == 1 else f"+1 415 {2_000_000 + person}"
        return f"Person{person} Family{person % 997},p{n}@x.example,{phone},Firm {person % 9973}\n"

    (product.folder / "people.csv").write_text("Name,Email,Phone,Company\n" + "".join(map(row, range(CONTACTS))))
    product.run("add_member", "sam@fund.example", "--collection", "fund")
    timed_import(product, "people.csv", f"{CONTACTS:,} rows with phones and repeats")
    product.up()
    sam = RemoteMember(product, "Sam Lee", "fund")
    report("  people", f"{sam.request('GET', '/contacts').json()['count']:,}")
    _time(sam, "POST /identify among them", [{"email": f"new{n}@x.example"} for n in range(50)])
    replies = [sam.request("GET", "/possible_duplicates") for _ in range(5)]
    report_spread("GET /possible_duplicates among them", [reply.elapsed.total_seconds() for reply in replies])


def long_chain(product: Product) -> None:
    links = "".join(f"c{n}@x.example; c{n + 1}@x.example\n" for n in range(CHAIN))
    (product.folder / "chain.csv").write_text(f"Email\n{links}")
    product.run("add_member", "sam@fund.example", "--collection", "fund")
    timed_import(product, "chain.csv", f"one chain of {CHAIN:,} records")
    product.up()
    bodies = [{"email": f"c{n}@x.example", "phoneNumber": n + 100} for n in range(20)]
    _time(RemoteMember(product, "Sam Lee", "fund"), "POST /identify that extends it", bodies)


def _time(member: RemoteMember, label: str, bodies: list[dict[str, object]]) -> None:
    replies = [member.request("POST", "/identify", json=body) for body in bodies]
    for reply in replies:
        reply.raise_for_status()
    report_spread(label, [reply.elapsed.total_seconds() for reply in replies])
