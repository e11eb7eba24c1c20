"""The faults. Only processes that descend from the test's own `up` or OpenSearch are ever signalled."""

from collections import Counter
from contextlib import suppress
from random import Random
from urllib.parse import urlsplit

import psutil
import psycopg
import redis

from network_intel.local.processes import wait_until
from tests.support.product import all_gone, eventually

_CLAIMED = "SELECT 1 FROM pending_work w JOIN pg_stat_activity a ON a.backend_xid = w.xmax LIMIT 1"
_FAIL_MEETINGS = """
    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'refused by a test'; END $$;
    CREATE TRIGGER refuse BEFORE INSERT ON contact_connections
    FOR EACH ROW WHEN (NEW.kind = 'meeting') EXECUTE FUNCTION refuse()
"""


class Strikes:
    def __init__(self, product, cluster, stream, seed):
        self.product, self.cluster, self.stream = product, cluster, stream
        self._random = Random(f"strikes {seed}")
        self.struck, self.kills, self.processes_killed = Counter(), 0, 0
        self._doomed = []
        self._redis = product.redis()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._redis.close()
        self._kill(self._doomed)

    def one_of_each(self):
        faults = [self.pool_process, self.worker, self.supervisor, self.postmaster, self.all_of_postgres]
        faults += [self.redis_stopped, self.redis_wiped, self.opensearch]
        return self._random.sample(faults, len(faults))

    def endless(self):
        """Mostly the faults that are over quickly."""
        quick = [self.pool_process, self.pool_process, self.postmaster, self.all_of_postgres]
        slow = [self.worker, self.web, self.beat, self.redis_stopped, self.redis_wiped]
        deck = [*quick * 2, *slow]
        while True:
            for last in (self.supervisor, self.opensearch, self.everything, self.supervisor):
                yield from self._random.sample(deck, len(deck))
                yield last

    def strike(self, fault):
        """The product must then take writes and finish a batch by itself, before a later restart can help it."""
        self.stream.wait_for(self._random.randint(2, 6))
        before = self.processes_killed
        fault()
        self.struck[fault.__name__.replace("_", " ")] += 1
        self.kills += self.processes_killed > before
        wait_until(lambda: all_gone(self._doomed), 60)
        assert not [one.cmdline() for one in self._doomed if not all_gone([one])], f"Left by {fault.__name__}."
        self._doomed = []
        self.stream.wait_for(2)
        waiting = eventually(lambda: self._ids("retry_at IS NULL"), longest_pause=0.05)
        eventually(lambda: (left := self._ids("true")) is not None and waiting - left, longest_pause=0.1)

    def pool_process(self):
        pool = eventually(lambda: self._child("worker").children())
        self._wait_for_batch()
        self._kill([min(pool, key=lambda process: process.status() != psutil.STATUS_RUNNING)])

    def worker(self):
        self._kill_amid_batch(self._family("worker")[:1])

    def web(self):
        self._kill_amid_batch(self._family("gunicorn"))

    def beat(self):
        self._kill_amid_batch(self._family("beat"))

    def postmaster(self):
        self._kill_amid_batch(self._family("postgres")[:1])

    def all_of_postgres(self):
        self._kill_amid_batch(self._family("postgres"))

    def supervisor(self):
        self._restart_after_killing([])

    def everything(self):
        self._restart_after_killing(self.product.processes())

    def redis_stopped(self):
        """First it hangs, and writes must go on. It saves nothing, so it comes back empty."""
        [server] = self._family("valkey-server")
        self._wait_for_batch()
        server.suspend()
        self.stream.wait_for(3)
        self._kill([server])
        self._wait_for_sweep()

    def redis_wiped(self):
        self._wait_for_batch()
        assert self._redis.flushall()
        self._wait_for_sweep()

    def opensearch(self):
        self._wait_for_batch()
        self.cluster.kill()
        self.processes_killed += 1
        self.stream.wait_for(5)
        self.cluster.start()

    def break_meetings(self):
        self.product.sql(_FAIL_MEETINGS)
        self.struck["meeting edges fail"] += 1

    def mend_meetings(self):
        self.product.sql("DROP FUNCTION refuse CASCADE")

    def _restart_after_killing(self, others):
        """At once and on the same port, as a service manager would."""
        self._doomed += self.product.processes()
        self._kill_amid_batch([psutil.Process(self.product.server.pid), *others])
        self.product.server.wait()
        self.product.up_again("--port", urlsplit(self.product.url).port)

    def _child(self, word):
        return eventually(lambda: self.product.child(word))

    def _family(self, word):
        """All of these must end, whichever of them is killed."""
        head = self._child(word)
        family = [head, *head.children(recursive=True)]
        self._doomed += family
        return family

    def _wait_for_batch(self):
        with self.product.database() as database:
            eventually(lambda: database.execute(_CLAIMED).fetchone(), longest_pause=0.01)

    def _wait_for_sweep(self):
        """Its heartbeat in the empty Redis shows that both beat and a worker have found their way back."""

        def has_swept():
            with suppress(redis.ConnectionError):
                return self._redis.exists("network-intel:heartbeat")

        eventually(has_swept, longest_pause=0.1)

    def _kill_amid_batch(self, processes):
        self._wait_for_batch()
        self._kill(processes)

    def _kill(self, processes):
        for process in processes:
            # psutil refuses if the id has passed to another process.
            with suppress(psutil.NoSuchProcess):
                process.kill()
                self.processes_killed += 1

    def _ids(self, condition):
        with suppress(psycopg.OperationalError):
            return {pk for [pk] in self.product.sql(f"SELECT id FROM pending_work WHERE {condition}")}
        return None
