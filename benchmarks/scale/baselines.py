"""The floors that the product's own work is compared with. These run inside it, and print one line of JSON."""

import json
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

from benchmarks.measure import seconds_for
from connections.overlaps import IS_STRUCTURAL
from jobs.parallel import THREADS
from jobs.sql import chunks, execute, fetch_ids
from search.mirror.client import opensearch
from search.mirror.documents import MAPPING, read_documents
from search.mirror.rebuild import CHUNK_SIZE

_OF_TIES = """
    SELECT contact_id, count(*) FILTER (WHERE strength_tier = 'warm') AS warm,
           count(*) FILTER (WHERE strength_tier = 'known') AS known,
           count(*) FILTER (WHERE strength_tier = 'cold') AS cold,
           (array_agg(user_id ORDER BY strength_score DESC))[1] AS key_user_id, array_agg(user_id) AS known_by,
           max(last_interaction_at) AS last_interaction_at
    FROM user_contact_collections WHERE shared AND strength_tier IS NOT NULL GROUP BY contact_id
"""
_INFERRED = f"""
    SELECT own, count(DISTINCT other) FROM (
        SELECT contact_a_id, contact_b_id FROM contact_connections WHERE {IS_STRUCTURAL}
        UNION ALL SELECT contact_b_id, contact_a_id FROM contact_connections WHERE {IS_STRUCTURAL}
    ) ends (own, other) WHERE other IN (SELECT contact_id FROM go_betweens) GROUP BY own
"""
_INSERT = f"""
    INSERT INTO bare_rollups (collection_id, contact_id, reachability, strongest_connection, warm_count, known_count,
                              cold_count, inferred_count, key_user_id, known_by, last_interaction_at, sort_name)
    SELECT collection_id, contact_id, CASE WHEN warm > 0 THEN 3 WHEN known > 0 THEN 2 WHEN cold > 0 THEN 1 ELSE 0 END,
           CASE WHEN warm > 0 THEN 4 WHEN known > 0 THEN 3 WHEN cold > 0 THEN 2 ELSE 0 END, coalesce(warm, 0),
           coalesce(known, 0), coalesce(cold, 0), coalesce(inferred, 0), key_user_id, coalesce(known_by, '{{}}'),
           last_interaction_at, sort_name
    FROM collection_contacts JOIN contacts c ON c.id = contact_id LEFT JOIN ({_OF_TIES}) ties USING (contact_id)
    LEFT JOIN (<inferred>) i (contact_id, inferred) USING (contact_id)
"""


def bare_rollups() -> None:
    """One INSERT … SELECT into a table with the same indexes: from ties alone, and with inferred counts too."""
    seconds = []
    for inferred in ("SELECT 0, 0 WHERE false", _INFERRED):
        execute("CREATE TABLE bare_rollups (LIKE contact_relationship_rollups INCLUDING ALL)")
        seconds.append(seconds_for(lambda: execute(_INSERT.replace("<inferred>", inferred))))  # noqa: B023
        execute("DROP TABLE bare_rollups")
    print(json.dumps(seconds))


def bulk_load() -> None:
    """The same documents, ready-made in a file, in requests of the same size and as many at once."""
    with tempfile.TemporaryFile("w+") as file, opensearch() as client, ThreadPoolExecutor(THREADS) as pool:
        for contact_ids in chunks(fetch_ids("SELECT contact_id FROM contact_relationship_rollups"), CHUNK_SIZE):
            for pk, document in read_documents(contact_ids).items():
                file.write(f'{{"index":{{"_id":"{pk}"}}}}\t{json.dumps(document)}\t')
            file.write("\n")
        file.seek(0)

        reading = threading.Lock()

        def next_request() -> str:
            with reading:
                return file.readline()

        def send(_: int) -> None:
            while line := next_request():
                if client.bulk(index="bare", body=line[:-1].replace("\t", "\n"), filter_path="errors")["errors"]:
                    raise RuntimeError("OpenSearch refused a document.")

        def load() -> None:
            client.indices.create(index="bare", body={"settings": {"number_of_replicas": 0}, "mappings": MAPPING})
            list(pool.map(send, range(THREADS)))
            client.indices.refresh(index="bare")

        print(json.dumps(seconds_for(load)))
        client.indices.delete(index="bare")


def index_bytes() -> None:
    with opensearch() as client:
        print(client.indices.stats(metric="store")["_all"]["primaries"]["store"]["size_in_bytes"])
