"""Narrates a book, and gives its speed on each core beside the voice's own, and its memory.

python benchmarks/narration.py BOOK OUT.m4b
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import subprocess
import sys
import time

import psutil

import sonorant
from sonorant_narrate.reading import read_book


def own_speed(book):
    """Seconds of speech in a second on one thread, for every twentieth paragraph."""
    paragraphs = [text for chapter in read_book(book).chapters for text in chapter.paragraphs]
    voice = sonorant.load()
    voice.say("Hello.")
    start = time.perf_counter()
    seconds = sum(chunk.seconds for chunk in voice.stream("\n\n".join(paragraphs[::20])))
    return seconds / (time.perf_counter() - start)


def narrated(book, output, *flags):
    """Seconds of speech, seconds taken, and the most megabytes that all the processes held."""
    command = [sys.executable, "-m", "sonorant", "narrate", book, "-o", output, "--json", *flags]
    start, most = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            most = max(most, sum(member.memory_info().rss for member in family))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.5)
    taken = time.perf_counter() - start
    return sum(chapter["seconds"] for chapter in json.load(process.stdout)), taken, most / 1e6


if __name__ == "__main__":
    book, output = sys.argv[1:]
    before = own_speed(book)
    for name, flags in (("three chapters", ("--chapters", "1-3")), ("whole", ())):
        seconds, taken, megabytes = narrated(book, output, *flags)
        print(f"{name}: {seconds / 3600:.2f} h in {taken:.0f} s, {megabytes:.0f} MB at most")
    own, each = (before + own_speed(book)) / 2, seconds / taken / os.cpu_count()
    print(f"on each core {each:.0f} times real time, alone {own:.0f}: {each / own:.0%}")
