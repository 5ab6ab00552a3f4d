"""Workers that die. Each test kills only processes that it started."""

import os

import pytest
from distributed import LocalCluster

import policies
from policies.core import parallel
from policies.core.parallel import LOST, in_parallel
from tests.support import build


def test_a_dead_worker_loses_only_the_item_that_kills_it_twice(tmp_path):
    def squares(numbers):
        """3 kills its worker once, and 7 every time."""
        for number in numbers:
            marker = tmp_path / str(number)
            if number == 7 or (number == 3 and not marker.exists()):
                marker.touch()
                os._exit(1)
        return [number**2 for number in numbers]

    found = dict(in_parallel(squares, range(10), batch=3, jobs=2))
    assert found == {number: None if number == 7 else number**2 for number in range(10)}


def test_workers_that_only_die_end_in_a_message(monkeypatch):
    monkeypatch.setattr(parallel, "MAX_DEATHS", 2)
    with pytest.raises(policies.InputError, match="keep dying"):
        list(in_parallel(lambda _: os._exit(1), range(100), jobs=2))


def test_an_error_in_a_worker_is_raised_and_not_retried():
    with pytest.raises(ZeroDivisionError):
        list(in_parallel(lambda items: [1 / item for item in items], [1, 0], jobs=2))


def test_a_cluster_that_loses_its_workers_ends_in_a_message(monkeypatch):
    monkeypatch.setattr(parallel, "REJOIN_SECONDS", 0.3)
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", protocol="tcp", processes=False, **options) as cluster:
        results = in_parallel(list, range(1000), scheduler=cluster.scheduler_address)
        assert next(results)[1] in (0, 1)
        cluster.sync(cluster.workers[0].close)
        with pytest.raises(policies.InputError, match="lost all its workers"):
            list(results)


def test_a_sweep_gives_a_lost_point_its_own_status(monkeypatch):
    def one_lost(work, items, **_):
        return ((i, work([item])[0] if i else None) for i, item in reversed(list(enumerate(items))))

    monkeypatch.setattr("policies.analysis.sensitivity.sweeps.in_parallel", one_lost)
    rows = policies.sweep(build("opportunistic"), {"cost_failure": [4, 5]}, jobs=2)
    assert [(row["cost_failure"], row["status"]) for row in rows] == [(4, LOST), (5, "ok")]
