"""Single moments at which a crash once did harm. test_faults.py meets them only by chance."""

import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from kombu import Connection
from redis import RedisError

from jobs.pending import mark
from jobs.runner import run_batch
from jobs.sql import execute, fetch_column
from jobs.stages import Phase, Stage
from network_intel.celery import app
from network_intel.local import listening, postgres, services
from network_intel.local.home import Home
from tests.support.product import all_gone, eventually


@pytest.fixture
def valkey(tmp_path_factory):
    """A server of the test's own, and a connection to it with the workers' options."""
    home = Home(tmp_path_factory.mktemp("valkey"))
    server = services.valkey(home)
    server.start()
    options = app.conf.broker_transport_options
    broker = Connection(f"redis+socket://{home.valkey_socket}", transport_options=options)
    process = psutil.Process(broker.default_channel.client.info()["process_id"])
    yield process, broker
    with suppress(psutil.NoSuchProcess):
        process.kill()
    server.stop()
    broker.collect()


@pytest.fixture
def database(product):
    server = postgres.EmbeddedPostgres(Home(product.home), dies_with_us=True)
    server.start()
    yield server
    server.stop()


def postmaster(product):
    return psutil.Process(int((product.home / "postgres/postmaster.pid").read_text().split()[0]))


def test_a_task_that_starts_as_redis_dies_frees_its_place_in_the_worker(valkey):
    process, broker = valkey
    queue = broker.SimpleQueue("tasks")
    queue.consumer.qos(prefetch_count=1)
    queue.put("task")
    message = queue.get(timeout=60)
    assert not queue.channel.qos.can_consume()
    process.kill()
    eventually(lambda: all_gone([process]))
    with suppress(RedisError):
        message.ack()
    assert queue.channel.qos.can_consume()


def test_queueing_a_task_gives_up_on_a_redis_that_hangs(valkey):
    process, broker = valkey
    producer = broker.Producer()
    process.suspend()
    with ThreadPoolExecutor(1) as pool:
        try:
            error = pool.submit(producer.publish, "task", routing_key="tasks").exception(30)
        finally:
            process.resume()
    assert isinstance(error, RedisError)


def test_postgres_starts_although_a_busy_backend_outlived_its_killed_postmaster(product, database):
    with product.database() as busy:
        backend = psutil.Process(busy.info.backend_pid)
        try:
            busy.pgconn.send_query(b"DO $$ BEGIN LOOP END LOOP; END $$")
            eventually(lambda: product.sql("SELECT 1 FROM pg_stat_activity WHERE query LIKE 'DO %'"))
            postmaster(product).kill()
            eventually(lambda: not database.is_running())
            database.start()
            assert all_gone([backend])
        finally:
            busy.close()
            with suppress(psutil.NoSuchProcess):
                backend.kill()
    assert product.sql("SELECT 1") == [(1,)]


def test_postgres_starts_while_the_last_one_is_still_shutting_down(product, database, monkeypatch):
    [[pid]] = product.sql("SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'")
    checkpointer, old = psutil.Process(pid), postmaster(product)
    checkpointer.suspend()
    old.send_signal(signal.SIGINT)
    eventually(lambda: "stopping" in (product.home / "postgres/postmaster.pid").read_text())
    wait_until = postgres.wait_until

    def let_it_finish_and_wait(*arguments):
        with suppress(psutil.NoSuchProcess):
            checkpointer.resume()
        return wait_until(*arguments)

    monkeypatch.setattr(postgres, "wait_until", let_it_finish_and_wait)
    database.start()
    assert all_gone([old])
    assert product.sql("SELECT 1") == [(1,)]


def test_a_worker_and_beat_that_are_stuck_do_not_outlive_a_killed_supervisor(product):
    product.up()
    eventually(lambda: product.redis().exists("network-intel:heartbeat"))
    processes = product.processes()
    try:
        for name in ("worker", "beat"):
            product.child(name).suspend()
        product.server.kill()
        product.server.wait()
        eventually(lambda: all_gone(processes), 30)
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def test_the_port_is_waited_for_while_the_last_run_lets_go_of_it(tmp_path, settings, monkeypatch):
    settings.HOME = Home(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as old:
        port = old.getsockname()[1]
        with settings.HOME.announce_server({"url": f"http://127.0.0.1:{port}"}):
            left_by_a_kill = (tmp_path / "serving").read_text()
        assert settings.HOME.killed_server_url() == ""
        (tmp_path / "serving").write_text(left_by_a_kill)
        monkeypatch.setattr("time.sleep", lambda _: old.close())
        with listening.bind("127.0.0.1", port) as new:
            assert new.getsockname()[1] == port


@pytest.mark.parametrize(("phase", "waits"), [(Phase.NOTIFY, "on"), (Phase.IMPORT, "on"), (Phase.EDGES, "off")])
def test_only_a_cache_is_committed_without_waiting_for_the_disk(db, phase, waits):
    seen = []
    stage = Stage("test", phase, lambda *_: seen.extend(fetch_column("SHOW synchronous_commit")), lambda _: [])
    execute("SET LOCAL synchronous_commit = on")
    mark(stage.name, 1, 1, [1])
    assert run_batch(stage)
    assert seen == [waits]
