"""The kinds of fault. Each strikes at once. If something must end it, it returns after how many seconds, and what."""

import signal
from functools import partial


def kill(cluster, victim, random):
    node, service = victim
    node.kill(service)
    return 0, partial(node.spawn, service)


def short_stop(cluster, victim, random):
    return _stop(victim, random.uniform(0.05, 0.8))


def long_stop(cluster, victim, random):
    """Long enough for a replica to be passed over and to lose its lock. It then wakes with its old work in hand."""
    return _stop(victim, random.uniform(5.5, 7))


def silent_peer(cluster, victim, random):
    random.choice(cluster.relays).silence()


def silent_database(cluster, victim, random):
    cluster.database_relay.silence()


def database_restart(cluster, victim, random):
    cluster.restart_postgres(random.choice(["fast", "immediate"]))


def broker_kill(cluster, victim, random):
    cluster.by_queue.broker.kill()
    return 0, cluster.by_queue.broker.start


def _stop(victim, seconds):
    process = victim[0].processes[victim[1]]
    process.send_signal(signal.SIGSTOP)
    return seconds, partial(process.send_signal, signal.SIGCONT)


# How many of each in a hundred. The rare ones take seconds to recover from.
ON_SQLITE = {kill: 58, short_stop: 36, long_stop: 3, silent_peer: 3}
ON_POSTGRESQL = {kill: 52, short_stop: 36, long_stop: 4, silent_peer: 2, silent_database: 3, database_restart: 3}
WITH_QUEUES = {broker_kill: 1}  # besides those
