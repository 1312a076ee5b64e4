"""The sharing of the processor, with steps that wait on events and so cost nothing."""

import asyncio
import contextvars
import threading

import pytest

from sonorant.speaking import checkpoint
from sonorant_serve import work


@pytest.fixture
def workshop(monkeypatch):
    monkeypatch.setattr(work.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(work, "_TURN_SECONDS", 0.01)
    yield (workshop := work.Workshop(work.Limits(100, 8, 30)))
    workshop.close()


async def collected(workshop, items, **options):
    with workshop.place(**options) as job:
        return [item async for item in workshop.each(job, items)]


@pytest.mark.parametrize(
    ("seconds", "heavy", "at_once"), [(0, False, 4), (60, False, 2), (0, True, 2)]
)
def test_long_steps_hold_up_nobody_and_stop_when_their_clients_leave(
    workshop, seconds, heavy, at_once
):
    begun, ended, over = [], [], threading.Event()

    def endless():
        checkpoint(seconds)
        begun.append(True)
        try:
            while not over.wait(0.005):
                checkpoint()
        finally:
            ended.append(True)
        yield

    async def until(condition):
        while not condition():
            await asyncio.sleep(0.01)

    async def run():
        clients = [
            asyncio.create_task(collected(workshop, endless(), heavy=heavy)) for _ in range(4)
        ]
        await until(lambda: len(begun) >= at_once)
        assert await collected(workshop, iter("ab")) == ["a", "b"]
        await asyncio.sleep(0.05)
        assert len(begun) == at_once
        for client in clients:
            client.cancel()
        await until(lambda: len(ended) == len(begun))
        assert await collected(workshop, iter("c"), heavy=True) == ["c"]

    try:
        asyncio.run(asyncio.wait_for(run(), 30))
    finally:
        over.set()


def test_a_long_sentence_is_not_vocoded_to_its_end_for_a_client_that_has_gone(
    workshop, voice, monkeypatch
):
    blocks = []

    def stream(self, features, ends, seed):
        for end in ends:
            blocks.append(end)
            yield []

    monkeypatch.setattr(type(voice.vocoder), "stream", stream)
    sentences = voice.stream("See the moon rise over the sea", length=61)
    assert asyncio.run(collected(workshop, sentences, gone=lambda: len(blocks) > 1)) == []
    assert len(blocks) == 2


def test_a_job_that_is_left_between_steps_is_closed_at_once(workshop):
    letters = (letter for letter in "ab")
    with workshop.place() as job:
        assert contextvars.Context().run(job.step, letters) == "a"
    assert list(letters) == []
