"""Check the versions that pyproject.toml and constraints.txt promise. Needs uv and packaging.

python .ci/versions.py wheels          the pins have wheels wherever run.py says that they do
python .ci/versions.py lowest FOLDER   make an environment at the lower bounds
"""

import ast
import os
import runpy
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).resolve().parents[1]
RUN = runpy.run_path(str(ROOT / "run.py"))
GLIBC = RUN["OLDEST_GLIBC"].replace(".", "_")
# uv's name for each platform, and the oldest macOS where it is one.
PLATFORMS = {
    "x86_64-pc-windows-msvc": "",
    "x86_64-apple-darwin": RUN["OLDEST_MACOS"]["x86_64"],
    "aarch64-apple-darwin": RUN["OLDEST_MACOS"]["arm64"],
    f"x86_64-manylinux_{GLIBC}": "",
    f"aarch64-manylinux_{GLIBC}": "",
}
WHEELS_ONLY = ("--only-binary", ":all:", "--no-binary", "pinkfoot")


def pips_index() -> dict[str, str]:
    """Return the variables that send uv to pip's index, since uv does not read pip's settings."""
    listed = subprocess.check_output([sys.executable, "-m", "pip", "config", "list"], text=True)
    settings = dict(line.split("=", 1) for line in listed.splitlines())
    return {
        variable: ast.literal_eval(settings[f"{section}.{key}"])
        for section in ("global", "install", ":env:")
        for key, variable in (("index-url", "UV_DEFAULT_INDEX"), ("cert", "SSL_CERT_FILE"))
        if f"{section}.{key}" in settings
    }


# uv would otherwise download each Python that it resolves for, which it does not need.
ENVIRONMENT = {**pips_index(), **os.environ, "UV_PYTHON_DOWNLOADS": "never"}


class CheckError(Exception):
    pass


def uv(*arguments: str, **variables: str) -> str:
    command = [sys.executable, "-m", "uv", *arguments]
    environment = ENVIRONMENT | variables
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise CheckError(done.stderr.strip())
    return done.stdout


def versions(lines: list[str]) -> dict[str, Version]:
    """Return the one version that each requirement names, whether as a pin or as a lower bound."""
    found: dict[str, Version] = {}
    for requirement in (Requirement(line) for line in lines if line and not line.startswith("#")):
        named = [each.version for each in requirement.specifier if each.operator in ("==", ">=")]
        if len(named) != 1:
            raise CheckError(f"{requirement} needs one lower bound.")
        found[canonicalize_name(requirement.name)] = Version(named[0])
    return found


def lack_of_wheels(platform: str, python: str) -> str:
    """Return what would keep `run.py test` from installing the pins there, or ""."""
    macos = {"MACOSX_DEPLOYMENT_TARGET": PLATFORMS[platform]} if PLATFORMS[platform] else {}
    try:
        resolved = uv(
            *("pip", "compile", "pyproject.toml", "--extra", "dev", "-c", "constraints.txt"),
            *("--python-platform", platform, "--python-version", python),
            *("--no-annotate", "--no-header", *WHEELS_ONLY),
            **macos,
        )
    except CheckError as error:
        return f"{platform}, Python {python}: {error}"
    pinned = versions(RUN["CONSTRAINTS"].read_text(encoding="utf-8").splitlines())
    loose = ", ".join(sorted(versions(resolved.splitlines()).keys() - pinned.keys()))
    return loose and f"{platform}, Python {python}: constraints.txt lacks {loose}."


def wheels() -> None:
    targets = [(platform, python) for python in RUN["VERSIONS"] for platform in PLATFORMS]
    with ThreadPoolExecutor(len(PLATFORMS)) as pool:
        faults = [fault for fault in pool.map(lambda pair: lack_of_wheels(*pair), targets) if fault]
    if faults:
        raise CheckError("\n".join(faults))
    print(f"The pins have wheels for all {len(targets)} pairs of platform and Python.")


def lowest(folder: str) -> None:
    uv("venv", "--python", sys.executable, folder)
    install = ("pip", "install", "--python", folder, "--resolution", "lowest-direct")
    uv(*install, *WHEELS_ONLY, "--editable", ".[dev]")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    installed = versions(uv("pip", "list", "--python", folder, "--format", "freeze").splitlines())
    # uv passes over a bound that it cannot install, which would leave that bound untested.
    faults = [
        f"{name} {bound} is the lower bound, but the lowest that installs is {installed[name]}."
        for name, bound in versions(project["dependencies"]).items()
        if installed[name] != bound
    ]
    if faults:
        raise CheckError("\n".join(faults))
    print("Every dependency is installed at its lower bound.")


if __name__ == "__main__":
    try:
        match sys.argv[1:]:
            case ["wheels"]:
                wheels()
            case ["lowest", folder]:
                lowest(str(Path(folder).resolve()))
            case _:
                sys.exit(__doc__)
    except CheckError as error:
        sys.exit(str(error))
