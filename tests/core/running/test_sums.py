"""Sums on the workers, and the journal from which a killed stage goes on."""

import concurrent.futures
import pickle
import types

import numpy as np
import pytest

from sonorant.running.cluster import _Cluster
from sonorant.running.journal import Journal
from sonorant.running.workers import Workers

CALLS = []


class Recording(concurrent.futures.ThreadPoolExecutor):
    """Notes the size of what goes to each task, and of what comes back."""

    def __init__(self, workers):
        super().__init__(workers)
        self.sent, self.returned = [], []

    def submit(self, function, *arguments):
        def task():
            self.returned.append(len(pickle.dumps(result := function(*arguments))))
            return result

        self.sent.append(len(pickle.dumps((function, arguments))))
        return super().submit(task)


def statistics(item, model):
    """Sizes so unlike that any other order of adding would round in another way."""
    CALLS.append(item)
    rng = np.random.default_rng(item)
    values = model * rng.normal(size=len(model)) * 10.0 ** rng.integers(-8, 8)
    return {"all": values, item % 3: 1}, [item]


@pytest.mark.parametrize("count", [1, 2, 17, 64, 65, 1100])
def test_a_sum_is_the_same_to_the_bit_on_any_workers(count, tmp_path):
    items, model = range(count), np.ones(5)
    sums, order = Workers().sum(statistics, items, model)
    each = [statistics(item, model)[0]["all"] for item in items]
    np.testing.assert_allclose(sums["all"], np.sum(each, axis=0))
    assert (order, sum(sums.get(key, 0) for key in range(3))) == (list(items), count)
    for jobs, folder in ((2, tmp_path), (7, tmp_path), (3, None)):
        with Recording(jobs) as executor:
            other, _ = Workers(executor, jobs, folder).sum(statistics, items, model)
        assert other["all"].tobytes() == sums["all"].tobytes()
    assert list(tmp_path.iterdir()) == []


def test_the_model_is_not_sent_and_one_sum_comes_back(tmp_path):
    model = np.ones(20_000)
    with Recording(3) as executor:
        Workers(executor, 3, tmp_path).sum(statistics, range(300), model)
    assert max(executor.sent) < model.nbytes / 10
    assert model.nbytes < sum(executor.returned) < 1.2 * model.nbytes


def test_workers_that_join_a_cluster_are_given_tasks():
    threads = {"first": 1}
    with Recording(1) as executor:
        cluster = _Cluster(executor, client=types.SimpleNamespace(nthreads=lambda: threads))
        next(results := cluster.map(abs, range(99)))
        assert len(executor.sent) == 4
        threads["second"] = 9
        next(results)
        assert len(executor.sent) == 32
        next(cluster.map(abs, range(99)))
        assert len(executor.sent) == 32 + 31


def passes(folder, count, start=1.0):
    """Each pass's model comes from the last one's sum. Gives the last, and the items computed."""
    CALLS.clear()
    workers, model = Workers(journal=Journal(folder / "stage")), np.full(3, start)
    for _ in range(count):
        model = np.tanh(workers.sum(statistics, range(4), model)[0]["all"] * 1e-3) + 1
    return model.tolist(), len(CALLS)


def test_finished_passes_are_not_run_again_and_a_damaged_one_is(tmp_path):
    passes(tmp_path, 3)
    model, computed = passes(tmp_path, 5)
    assert computed == 2 * 4
    (entry,) = tmp_path.glob("stage.2-*")
    content = bytearray(entry.read_bytes())
    content[len(content) // 2] ^= 1
    entry.write_bytes(content)
    assert passes(tmp_path, 5) == (model, 4)
    Journal(tmp_path / "stage").remove()
    assert passes(tmp_path, 5) == (model, 5 * 4)


def test_another_model_is_not_given_these_sums(tmp_path):
    passes(tmp_path, 1)
    assert passes(tmp_path, 1, start=2.0)[1] == 4


def test_a_result_that_names_a_file_is_not_kept(tmp_path):
    assert Journal(tmp_path / "stage").once(lambda: [tmp_path / "x"], ()) == [tmp_path / "x"]
    assert list(tmp_path.iterdir()) == []
