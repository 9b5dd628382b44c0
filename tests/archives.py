"""Read, change and write the files of an archive."""

import json
import zipfile
from hashlib import sha256


def files_of(path):
    with zipfile.ZipFile(path) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def zipped(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as target:
        for name, content in files.items():
            target.writestr(name, content)
    return path


def signed(files):
    """Renew the checksums, as anyone can."""
    others = {name: content for name, content in files.items() if name != "manifest.json"}
    checksums = {name: sha256(content).hexdigest() for name, content in others.items()}
    return with_json(files, "manifest.json", "files", checksums)


def with_text(files, name, old, new):
    assert old.encode() in files[name]
    return files | {name: files[name].replace(old.encode(), new.encode(), 1)}


def with_json(files, name, path, value):
    *parents, last = (int(key) if key.isdecimal() else key for key in path.split("."))
    branch = tree = json.loads(files[name])
    for key in parents:
        branch = branch[key]
    branch[last] = value
    return files | {name: json.dumps(tree).encode()}
