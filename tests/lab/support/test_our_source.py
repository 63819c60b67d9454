from obbp_lab._support import our_source


def test_the_digest_changes_with_any_file_of_either_package(tmp_path, monkeypatch):
    packages = [tmp_path / "obbp_core", tmp_path / "obbp_lab"]
    sources = [package / name for package in packages for name in ("a.py", "inner/b.py")]
    for path in sources:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("")
    assert [package.name for package in our_source.PACKAGES] == ["obbp_core", "obbp_lab"]
    monkeypatch.setattr(our_source, "PACKAGES", packages)
    digests = {our_source.source_digest.__wrapped__()}
    for path in sources:
        path.write_text("# edited")
        digests.add(our_source.source_digest.__wrapped__())
    assert len(digests) == len(sources) + 1
