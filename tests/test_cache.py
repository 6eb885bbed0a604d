import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from roadroute import cache as module
from roadroute.cache import Cache, pack_json, unpack_json
from roadroute.settings.services import ServiceSettings


def cache_with(**settings):
    return Cache(ServiceSettings(**settings))


@pytest.fixture
def entry():
    cache_with().write("key", pack_json(["value"]))
    (path,) = cache_with().folder.iterdir()
    return path


def test_the_folder_is_the_setting_then_the_environment_then_the_users(monkeypatch, tmp_path):
    assert cache_with(cache_dir=tmp_path).folder == tmp_path
    assert str(cache_with().folder) == os.environ["ROADROUTE_CACHE_DIR"]
    monkeypatch.delenv("ROADROUTE_CACHE_DIR")
    assert "roadroute" in cache_with().folder.parts


def test_an_entry_is_read_back_under_its_own_key_only(entry):
    assert cache_with().read("key", unpack_json) == ["value"]
    assert cache_with().read("other", unpack_json) is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-30],
        lambda data: data.replace(b"value", b"valve"),
        lambda data: b"{}",
    ],
    ids=["empty", "cut", "one letter", "foreign"],
)
def test_damage_reads_as_a_miss(entry, damage):
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache_with().read("key", unpack_json) is None


def test_an_entry_that_needs_pickle_is_not_loaded(entry):
    with np.load(entry) as stored:
        arrays = dict(stored)
    np.savez(entry, **arrays, extra=np.array([{}], dtype=object))
    assert cache_with().read("key", unpack_json) is None


def test_another_format_is_not_read_but_is_cleared(entry, monkeypatch):
    monkeypatch.setattr(module, "FORMAT", module.FORMAT + 1)
    assert cache_with().read("key", unpack_json) is None
    assert cache_with().clear() == 1


def test_an_old_download_serves_only_offline(entry):
    then = time.time() - 31 * 86400
    os.utime(entry, (then, then))
    assert cache_with().read("key", unpack_json) is None
    assert cache_with(cache_days=32).read("key", unpack_json) == ["value"]
    assert cache_with(offline=True).read("key", unpack_json) == ["value"]


def test_a_derived_entry_goes_by_its_stamp_and_not_its_age():
    cache = cache_with(cache_days=0)
    cache.write("key", pack_json(1), stamp="a")
    assert cache.read("key", unpack_json, stamp="a") == 1
    assert cache.read("key", unpack_json, stamp="b") is None


def test_clearing_spares_other_files(entry):
    others = [entry.with_name(name) for name in ("notes.txt", "mine.npz", "roadroute-v1-mine.npz")]
    for path in others:
        path.touch()
    assert cache_with().clear() == 1
    assert set(entry.parent.iterdir()) == set(others)


def test_readers_never_see_half_an_entry():
    def write_and_read(number):
        cache_with().write("key", {"values": np.full(50_000, number)})
        return cache_with().read("key", lambda arrays: len(np.unique(arrays["values"])))

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(write_and_read, range(40))) == {1}


def test_a_cache_that_cannot_be_written_is_only_a_notice(tmp_path):
    (tmp_path / "file").touch()
    heard = []
    cache = Cache(ServiceSettings(cache_dir=tmp_path / "file"), heard.append)
    cache.write("key", pack_json(1))
    assert cache.read("key", unpack_json) is None
    assert "Cannot write the cache" in heard[0].message
