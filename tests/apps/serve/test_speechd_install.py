from sonorant_serve.speechd.install import missing_line


def test_a_config_that_lists_its_modules_is_noticed_in_any_encoding(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (config := tmp_path / "speech-dispatcher/speechd.conf").parent.mkdir()
    config.write_bytes(b'# Zo\xeb\nAddModule "other" "sd_other" ""\n')
    assert missing_line(tmp_path / "sd_sonorant")[0] == config
    config.write_bytes(b'AddModule "sonorant" "sd_sonorant" ""\n')
    assert missing_line(tmp_path / "sd_sonorant") is None
