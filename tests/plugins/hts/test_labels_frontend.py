import pytest

import sonorant
from sonorant import SonorantError
from support import QUICK, SENTENCES, first_of

pytestmark = pytest.mark.filterwarnings("ignore:only .* minutes")


def test_labels_beside_audio_with_other_states_and_windows(voice, tmp_path):
    phones = set()
    (folder := tmp_path / "corpus").mkdir()
    for index, sentence in enumerate(SENTENCES[:8]):
        speech = voice.say(sentence)
        speech.save(folder / f"{index}.wav")
        speech.timings.save_labels(folder / f"{index}.lab")
        phones |= {phone.text for phone in speech.timings.phones}
    questions = tmp_path / "q.hed"
    questions.write_text("".join(f'QS "C-{p}" {{*-{p}+*}}\n' for p in sorted(phones)))
    settings = {"frontend": "labels", "frontend.questions": str(questions), "states": 3}
    settings |= {"hsmm.windows": 2, "generator": "ml", **QUICK}
    sonorant.train(folder, tmp_path / "l.voice", overrides=settings, jobs=1)
    questions.unlink()

    trained = sonorant.load(tmp_path / "l.voice")
    assert trained.say((folder / "7.lab").read_text()).seconds == speech.seconds
    assert sonorant.evaluate(trained, folder, include_trained=True, jobs=1)["mcd_db"] < 7.5
    with pytest.raises(SonorantError, match="takes HTS labels"):
        trained.say("Hello there.")


def test_merlin_labels_and_questions(data, tmp_path):
    settings = {
        "frontend": "labels",
        "frontend.questions": str(data / "hts/questions/questions-radio_dnn_416.hed"),
        "frontend.folder": str(data / "hts/slt-labels"),
        "generator": "ml",
    }
    train = first_of(data / "corpora/train/slt", tmp_path / "train", 24)
    voice = sonorant.train(train, config="hmm", overrides=settings | QUICK, jobs=1)
    dev = first_of(data / "corpora/dev/slt", tmp_path / "dev", 4)
    assert sonorant.evaluate(voice, dev, jobs=1)["mcd_db"] < 7


def test_a_question_file_is_asked_for_before_any_work(corpus):
    with pytest.raises(SonorantError, match=r"frontend\.questions"):
        sonorant.train(corpus, overrides={"frontend": "labels"})
