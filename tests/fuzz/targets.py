"""What the fuzzer runs. Each target takes bytes, and may fail only with `SonorantError`."""

import contextlib
import copy
import functools
import io
import itertools
import json
import zipfile
from xml.etree import ElementTree

import sonorant
from hts_support import LABELS, constructed_voice
from singing_support import musicxml
from sonorant.api import PluginError
from sonorant.base.files import decode
from sonorant.context import parse_labels
from sonorant.model import voicefile
from sonorant.speaking.ssml.parser import parse as parse_ssml
from sonorant_corpora.layouts import common_voice, fleurs, kaldi, lhotse, librispeech, manifests
from sonorant_corpora.listings import listed_names, parse_listing
from sonorant_corpora.textgrids import parse_textgrid
from sonorant_corpora.transcripts import spoken_words
from sonorant_hts.engine.synthesis import Controls, Engine
from sonorant_hts.question_files import parse_questions
from sonorant_hts.reader import parse_voice
from sonorant_hts.writer import format_voice
from sonorant_serve.speechd import markup
from sonorant_singing.reading import Request, read_song
from sonorant_split.book import parse_book
from sonorant_split.subtitles import spoken_text
from sonorant_studio.sentences import sentences
from support import ROOT

_LONGEST_SECONDS = 5
# One note, with the lyric "la".
_MIDI = b"MThd\0\0\0\6\0\0\0\1\0`MTrk\0\0\0\x12\0\xff\5\2la\0\x90<@`\x80<@\0\xff/\0"
_SCORE = """<score-partwise><part-list><score-part id="P"><part-name>Voice</part-name></score-part>
</part-list><part id="P"><measure number="1"><attributes><divisions>2</divisions><time><beats>2
</beats><beat-type>4</beat-type></time><transpose><chromatic>0</chromatic></transpose></attributes>
<barline location="left"><repeat direction="forward"/></barline><direction><direction-type>
<dynamics><p/></dynamics><metronome><beat-unit>quarter</beat-unit><per-minute>90</per-minute>
</metronome></direction-type><sound tempo="90"/></direction><note><pitch><step>C</step><alter>1
</alter><octave>4</octave></pitch><duration>4</duration><tie type="start"/><voice>1</voice>
<lyric number="1"><syllabic>begin</syllabic><text>gen</text></lyric></note></measure>
<measure number="2"><barline location="left"><ending number="1" type="start"/></barline>
<note><grace/><pitch><step>E</step><octave>4</octave></pitch></note><note><pitch><step>D</step>
<octave>4</octave></pitch><duration>2</duration><notations><fermata/></notations><lyric number="1">
<syllabic>end</syllabic><text>tly</text><extend/></lyric></note><backup><duration>1</duration>
</backup><forward><duration>1</duration></forward><note><rest/><duration>2</duration></note>
<barline location="right"><repeat direction="backward" times="2"/></barline></measure></part>
</score-partwise>"""
_VALUES = ("", "0", "-1", "0.5", "3", "1e9", "1e-9", "1e999", "nan", "x", "1,2", "3+2", "²", "stop")


def _speak(model):
    with voicefile.reporting_damage():
        voice = sonorant.Voice(model)
    try:
        voice.say_labels("\n".join(LABELS[:4]), length=0.5)
    except PluginError as error:
        # A crash in a component is still a find, though the user would see it as one message.
        if error.__cause__ and not isinstance(error.__cause__, sonorant.SonorantError):
            raise error.__cause__ from None
        raise


def htsvoice(data):
    model = parse_voice(data)
    if model.layout.rate > 50_000 or model.layout.shift < 20:
        return
    _speak(model)
    timed = parse_labels("".join(f"0 {i + 1}000000 {x}\n" for i, x in enumerate(LABELS[:4])))
    Engine([model], Controls(use_times=True, beta=0.2 * (len(data) % 2))).synthesize(timed)
    parse_voice(format_voice(model, []))


@functools.cache
def _stored():
    with zipfile.ZipFile(ROOT / "tests/stored/format-1.voice") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    return members, manifest.pop("questions"), manifest


def _repacked(manifest, members):
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        for name, content in {"manifest.json": json.dumps(manifest), **members}.items():
            archive.writestr(name, content)
    return output.getvalue()


def voice(data):
    _speak(voicefile.decode(data))


def manifest(data):
    """The archive is built around the input, or its checksums would stop every mutation."""
    members, questions, _ = _stored()
    try:
        table = {"questions": questions, **json.loads(data)}
    except (ValueError, TypeError, RecursionError):
        return
    voice(_repacked(table, members))


def array(data):
    """The first byte chooses the member that the rest replaces."""
    members, questions, table = _stored()
    name = sorted(members)[data[0] % len(members) if data else 0]
    voice(_repacked({"questions": questions, **table}, members | {name: data[1:]}))


@functools.cache
def _speakers():
    model = parse_voice(constructed_voice(order=2))
    return sonorant.Voice(model), Engine([model], Controls(use_times=True))


def labels(data):
    utterance = parse_labels(text := decode(data))
    if max((context.end or 0 for context in utterance.contexts), default=0) < _LONGEST_SECONDS:
        _speakers()[1].synthesize(utterance)
        _speakers()[0].say_labels(text)


def questions(data):
    """The lines of the file serve as labels too."""
    parsed = parse_questions(text := decode(data))
    parsed.answers([*LABELS, *text.split()])
    parsed.numbers([*LABELS, *text.split()])


@functools.cache
def _reader():
    return sonorant.load(ROOT / "tests/stored/format-1.voice")


def ssml(data):
    """Read in two pieces. Only the first chunks are spoken, since a break may last a minute."""
    text = data.decode(errors="replace")
    list(itertools.islice(_reader().stream([text[:9], text[9:]], ssml=True), 3))


def listing(data):
    """Any short cell with a `u` in it names a recording."""
    text = decode(data)
    if not fleurs.parse(text):
        parse_listing(text, lambda cell: len(cell) < 9 and "u" in cell, len(data) % 2 == 0)
    common_voice.parse(text)
    librispeech.parse(text)
    listed_names(text, lambda cell: "u" in cell)
    spoken_words(text)


def json_lines(data):
    manifests.parse(decode(data))
    lhotse.parse(decode(data), {})


def kaldi_folder(data):
    """A form feed parts `text`, `wav.scp`, `utt2spk` and `segments`."""
    kaldi.parse(*(decode(data) + "\f").split("\f")[:4])


def textgrid(data):
    parse_textgrid(decode(data))


def score(data):
    read_song(data, Request())


def score_edits(data):
    """Each three bytes edit an element of a score, since few changes to XML's bytes still parse."""
    root = ElementTree.fromstring(_SCORE)
    pairs = [(parent, child) for parent in root.iter() for child in parent]
    for place, kind, choice in zip(data[:90:3], data[1::3], data[2::3], strict=False):
        (parent, element), value = pairs[place % len(pairs)], _VALUES[choice % len(_VALUES)]
        if kind % 4 == 0:
            element.text = value
        elif kind % 4 == 1 and element.keys():
            element.set(element.keys()[kind // 4 % len(element.keys())], value)
        elif kind % 4 == 2 and element in parent:
            parent.remove(element)
        elif sum(1 for _ in root.iter()) < 1000:
            parent.insert(kind // 4, copy.deepcopy(pairs[choice % len(pairs)][1]))
    score(ElementTree.tostring(root))


def midi_track(data):
    """The header is built around the input, or its length would stop every mutation."""
    score(_MIDI[:18] + len(data).to_bytes(4) + data)


@functools.cache
def _singer():
    return sonorant.load(ROOT / "tests/stored/format-2-singer.voice")


def notes(data):
    """A song as the front end `score` reads it, or plain kana."""
    list(itertools.islice(_singer().frontend.utterances(data.decode(errors="replace")), 3))


def book(data):
    parse_book(spoken_text(decode(data)))


def prompts(data):
    sentences(decode(data), _reader().frontend)


def english(data):
    list(_reader().frontend.utterances(data.decode(errors="replace")))


def screen_reader(data):
    """What is made of a key, or of well-formed SSML, must be well-formed too."""
    text = "".join(c if c.isprintable() else " " for c in data.decode(errors="replace"))
    made = [markup.key(text, "spell"), markup.characters(markup.without_tags(text), "icon")]
    with contextlib.suppress(sonorant.SonorantError):
        list(parse_ssml([text], _reader()))
        made.append(markup.with_modes(text, "all", "spell"))
    for own in made:
        try:
            list(parse_ssml([own], _reader()))
        except sonorant.SonorantError as error:
            raise AssertionError(own) from error


def seeds():
    members, _, table = _stored()
    shapes = [{"taps": 3}, {"stage": 2, "gv": False}]
    return {
        htsvoice: [constructed_voice(states=1, order=2, **shape) for shape in shapes],
        voice: [(ROOT / "tests/stored/format-1.voice").read_bytes()],
        manifest: [json.dumps(table).encode()],
        array: [bytes([i]) + members[name] for i, name in enumerate(sorted(members))],
        ssml: [
            b'<speak><p>A <break time="20ms"/><mark name="m"/><sub alias="on">x</sub>.</p></speak>',
            b'<prosody rate="200%" pitch="+2st" volume="-3dB">Go</prosody>',
            b'<phoneme ph="si">x</phoneme>s <emphasis><voice gender="male">x</voice></emphasis>',
            b'<prosody duration="1s" range="low" contour="(0%,+2st)(90%,90Hz)">Go. On</prosody>',
            b'<say-as interpret-as="date" format="dmy">2/3/99</say-as>',
        ],
        listing: [
            b"u0|ann|It is 5.|It is five.\nu1|bob|Go on.|\n",
            b'file,text,speaker,start\nu0,"Say ""no"".",ann,0\nu1,Well, go,bob,1.5\n',
            b"u0, ann, Well, go on., 27\nu1, ann, No., 3\n",
            b'( u0 "Go on." )\n',
            b"7\tu0.wav\t[noise] Go <sil>.\tgo\tg o |\t3200\tMALE\n",
            b'client_id\tpath\tsentence\n7\tu0.mp3\t"Go on.\n',
        ],
        json_lines: [
            b'{"audio_filepath": "u.wav", "text": "Go.", "offset": 0, "duration": 1}\n',
            b'{"start": 1, "supervisions": [{"recording_id": "r", "start": 0, "duration": 1}], '
            b'"recording": {"sources": [{"type": "file", "channels": [0], "source": "u.wav"}]}}\n',
        ],
        kaldi_folder: [b"u0 Go on.\n\fr0 a.wav\nr1 cat a |\n\fu0 ann\n\fu0 r0 0 -1\n"],
        score: [musicxml("tempo=90 r:1 C4:1:Row D4:.5:gen- E4:.5:-tly").encode(), _MIDI],
        score_edits: [b"", b"\x40\3\x20"],
        midi_track: [_MIDI[22:]],
        notes: [
            b'{"notes":[[0.5,1,60,"\\u3055",true,0,""],[1,2,62,"",false,0,""]],"phones":[]}',
            "さみしい".encode(),
        ],
        book: [
            b'CHAPTER I\n\nIt was a well-\nknown _fact_[1]. "Go!" said Mr. Lee.\n',
            b"1\n00:00:01,000 --> 00:00:02,000\nANN: <i>Go</i> [door]\n\n2\n0:03 --> 0:04\n- No.",
        ],
        prompts: [
            b'a1|Go on now.\n( a2 "See the sea." )\n',
            b"It rained. We sat by the fire all day.",
        ],
        english: [
            b"Dr. Lee paid $1,204.50 on 3/9/2024 at 10:30 pm (see www.a.org/b?c=1).",
            b"# Notes\n* **5 kg** at -3\xc2\xb0C, 1/2 of x^2 + 3 = 7; $\\frac{a}{b}$ [a](b)",
            b"| a | b |\n|-|-|\n| Henry VIII | 1st, 2-3 km/h, +1 (555) 010-1234 &amp; I read it |",
        ],
        screen_reader: [
            b'<speak>Go, <say-as interpret-as="characters">A&lt;</say-as>!</speak>',
            b"shift_kp--",
        ],
        textgrid: [b'"ooTextFile" "TextGrid" 0 1 <exists> 1 "IntervalTier" "words" 0 1 1 0 1 "go"'],
        labels: [b"0 500000 x^x-a+x=x[2]\n500000 900000 x^x-a+x=x[3]\r\nx^x-pau+x=x\n"],
        questions: [b'QS "LL-a" {a^,*-?+*,x*=x}\nCQS "n" {-(\\d+)}\nCQS m {*/J:([\\d\\.]+)+*}\n'],
    }
