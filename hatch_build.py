"""Make an editable install work in a folder whose name is not ASCII.

Hatchling writes the path of src to a .pth file as UTF-8, but Python before 3.12.4 reads that file
in the locale's encoding, which on Windows is a code page. Only ASCII means the same in both.
"""

import base64
import hashlib
import zipfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def in_ascii(pth: bytes) -> bytes:
    """Turn each path into a line of code, in which Python's escapes can spell it."""
    lines = [
        f"import sys; sys.path.append({path!a})\n" for path in pth.decode().split("\n") if path
    ]
    return "".join(lines).encode("ascii")


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}"


class AsciiPathHook(BuildHookInterface):  # type: ignore[type-arg]
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable":
            return
        with zipfile.ZipFile(artifact_path) as wheel:
            entries = wheel.infolist()
            files = {entry.filename: wheel.read(entry) for entry in entries}
        (pth,) = (name for name in files if name.endswith(".pth"))
        # Editors and type checkers follow a plain path, but not code.
        if files[pth].isascii():
            return
        files[pth] = in_ascii(files[pth])
        (record,) = (name for name in files if name.endswith(".dist-info/RECORD"))
        others = [line for line in files[record].decode().splitlines() if not line.startswith(pth)]
        files[record] = "\n".join([record_line(pth, files[pth]), *others, ""]).encode()
        with zipfile.ZipFile(artifact_path, "w") as wheel:
            for entry in entries:
                wheel.writestr(entry, files[entry.filename])
